using System.Globalization;

namespace HierCache.Proxy.Messages;

/// <summary>A message's header fields. A name's lines are joined by commas; null if there is none.</summary>
internal interface IFields
{
    string? this[string name] { get; }
}

internal readonly record struct Field(string Name, string[] Values)
{
    public Field(string name, string value)
        : this(name, [value]) { }

    public bool Is(string name) => Name.Equals(name, StringComparison.OrdinalIgnoreCase);
}

internal sealed class Fields(Field[] all) : IFields
{
    // RFC 9110 section 7.6.1, and RFC 9111 section 3.1.
    private static readonly HashSet<string> HopByHop = new(StringComparer.OrdinalIgnoreCase)
    {
        "Connection",
        "Keep-Alive",
        "Proxy-Connection",
        "TE",
        "Trailer",
        "Transfer-Encoding",
        "Upgrade",
        "HTTP2-Settings",
        "Alt-Svc",
        "Proxy-Authenticate",
        "Proxy-Authentication-Info",
        "Proxy-Authorization",
    };

    private static readonly string[] DateFormats =
    [
        "ddd, dd MMM yyyy HH:mm:ss 'GMT'",
        "dddd, dd-MMM-yy HH:mm:ss 'GMT'",
        "ddd MMM d HH:mm:ss yyyy",
    ];

    public Field[] All => all;

    public string? this[string name]
    {
        get
        {
            foreach (var field in all)
            {
                if (field.Is(name))
                    return field.Values is [var only] ? only : string.Join(", ", field.Values);
            }

            return null;
        }
    }

    /// <summary>Without the fields that were meant for one connection only.</summary>
    public static Fields EndToEnd(IReadOnlyCollection<Field> received)
    {
        var named = received
            .Where(field => field.Is("Connection"))
            .SelectMany(field => field.Values)
            .SelectMany(ListOf)
            .ToList();
        return new Fields([.. received.Where(field => !HopByHop.Contains(field.Name) && !named.Exists(field.Is))]);
    }

    public static string[] ListOf(string? value) =>
        value?.Split(',', StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries) ?? [];

    /// <summary>Unix seconds, from any of HTTP's three date formats.</summary>
    public static double? DateOf(string? value) =>
        DateTimeOffset.TryParseExact(
            value,
            DateFormats,
            CultureInfo.InvariantCulture,
            DateTimeStyles.AssumeUniversal | DateTimeStyles.AllowInnerWhite,
            out var date
        )
            ? date.ToUnixTimeSeconds()
            : null;

    public Fields Without(params string[] names) => new(Array.FindAll(all, field => !Array.Exists(names, field.Is)));

    /// <summary>These take the place of any fields with their names.</summary>
    public Fields With(params Field[] newer) =>
        new([.. Without(Array.ConvertAll(newer, field => field.Name)).All, .. newer]);
}
