using HierCache.Scenarios.Http;
using Microsoft.Extensions.Primitives;

namespace HierCache.Proxy.Messages;

internal readonly record struct Field(string Name, StringValues Lines)
{
    public string Value => Join(Lines) ?? "";

    public static string? Join(StringValues lines) =>
        lines.Count switch
        {
            0 => null,
            1 => lines[0],
            _ => string.Join(", ", lines.ToArray()),
        };

    public bool Is(string name) => Name.Equals(name, StringComparison.OrdinalIgnoreCase);
}

/// <summary>An immutable list of header fields, in which each name appears once.</summary>
internal sealed class Fields(Field[] all) : IFields
{
    public Field[] All => all;

    public string? this[string name]
    {
        get
        {
            foreach (var field in all)
            {
                if (field.Is(name))
                    return field.Value;
            }

            return null;
        }
    }

    /// <summary>The members of a comma-separated value.</summary>
    public static string[] SplitList(string? value) =>
        value?.Split(',', StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries) ?? [];

    /// <summary>Two lists of field names as one.</summary>
    public static string Union(string? names, string more) =>
        string.Join(", ", SplitList(names).Union(SplitList(more), StringComparer.OrdinalIgnoreCase));

    /// <summary>The members of a value that may have commas within quoted strings.</summary>
    public static IEnumerable<string> SplitQuotedList(string value)
    {
        var start = 0;
        while (start < value.Length)
        {
            var end = EndOfMember(value, start);
            yield return value[start..end].Trim();
            start = end + 1;
        }
    }

    public Fields Without(params string[] names) => new(Array.FindAll(all, field => !Array.Exists(names, field.Is)));

    /// <summary>Adds fields, in place of any that have their names.</summary>
    public Fields With(params Field[] newer)
    {
        var kept = Without(Array.ConvertAll(newer, field => field.Name));
        return new Fields([.. kept.All, .. newer]);
    }

    /// <summary>The next comma that is outside a quoted string, or the end.</summary>
    private static int EndOfMember(string value, int start)
    {
        var isQuoted = false;
        for (var index = start; index < value.Length; index++)
        {
            if (value[index] == ',' && !isQuoted)
                return index;
            if (value[index] == '\\' && isQuoted)
                index++;
            else if (value[index] == '"')
                isQuoted = !isQuoted;
        }

        return value.Length;
    }
}
