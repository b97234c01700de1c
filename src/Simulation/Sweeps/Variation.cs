using System.Text.RegularExpressions;
using HierCache.Caching;
using HierCache.Caching.Storage;
using HierCache.Scenarios;

namespace HierCache.Simulation.Sweeps;

/// <summary>
/// One <c>--vary PATH=A,B,...</c>. An item may be a range: <c>1..5</c>, <c>0.6..1:0.1</c> or <c>1MiB..1GiB:x2</c>.
/// </summary>
internal sealed partial record Variation(string Path, IReadOnlyList<string> Values)
{
    public const int MaxCells = 100_000;

    private const string NoUnit = "";
    private const string BytesUnit = "B";
    private const string ObjectsUnit = " objects";

    public static Variation Parse(string option)
    {
        var parts = option.Split('=', 2, StringSplitOptions.TrimEntries);
        if (parts is not [{ Length: > 0 } path, var list])
            throw Error(option, "expected PATH=A,B,..., such as levels.root.policy=lru,gds");

        // One value past the limit is enough for the sweep to refuse it.
        var values = SplitOutsideBrackets(list).SelectMany(item => Expand(item, option));
        return new Variation(path, [.. values.Take(MaxCells + 1)]);
    }

    /// <summary>A value as a number in its base unit, and that unit; null for a word.</summary>
    public static (double Number, string Unit)? Quantity(string value)
    {
        if (Units.Number(value) is { } number)
            return (number, NoUnit);
        if (Units.Percent(value) is { } share)
            return (share * 100, "%");
        if (Units.Bytes(value) is { } bytes)
            return (bytes, BytesUnit);
        if (Units.Seconds(value) is { } seconds)
            return (seconds, "s");
        if (Units.Capacity(value) is { IsUnlimited: false } objects)
            return (objects.Amount, ObjectsUnit);
        return null;
    }

    private static BadInputException Error(string option, string cause) => new($"--vary {option}: {cause}");

    private static IEnumerable<string> SplitOutsideBrackets(string list)
    {
        var depth = 0;
        var start = 0;
        for (var index = 0; index < list.Length; index++)
        {
            switch (list[index])
            {
                case '{' or '[':
                    depth++;
                    break;
                case '}' or ']':
                    depth--;
                    break;
                case ',' when depth == 0:
                    yield return list[start..index].Trim();
                    start = index + 1;
                    break;
            }
        }

        yield return list[start..].Trim();
    }

    /// <summary>The values of a range. Any other item is its own only value.</summary>
    private static IEnumerable<string> Expand(string item, string option)
    {
        if (item == "")
            throw Error(option, "a value is missing");

        var range = Range().Match(item);
        if (!range.Success)
            return [item];
        if (Quantity(range.Groups["from"].Value) is not (var from, var fromUnit))
            return [item];
        if (Quantity(range.Groups["to"].Value) is not (var to, var unit))
            return [item];

        var multiplies = range.Groups["times"].Success;
        var (step, stepUnit) = StepOf(range, unit);
        var endsDisagree = fromUnit != NoUnit && fromUnit != unit;
        var stepDisagrees = stepUnit != NoUnit && (multiplies || stepUnit != unit);
        var neverRises = multiplies ? step <= 1 || from <= 0 : step <= 0;
        if (endsDisagree || stepDisagrees || from > to || neverRises)
        {
            const string Advice = "Write 1..5, 0.6..1:0.1 or 1MiB..1GiB:x2, rising and in one kind of unit";
            throw Error(option, $"'{item}' is not a range. {Advice}");
        }

        // The slack keeps a last value that rounding has pushed just past the end.
        var max = to + (Math.Abs(to) * 1e-9);
        return Enumerable
            .Range(0, MaxCells + 1)
            .Select(index => multiplies ? from * Math.Pow(step, index) : from + (index * step))
            .TakeWhile(number => number <= max)
            .Select(number => Format(number, unit));
    }

    /// <summary>Only plain numbers have a default step. A missing or unreadable one is 0, which is refused.</summary>
    private static (double Step, string Unit) StepOf(Match range, string unit)
    {
        var step = range.Groups["step"];
        if (step.Success)
            return Quantity(step.Value) ?? (0, NoUnit);
        return (unit == NoUnit ? 1 : 0, NoUnit);
    }

    private static string Format(double number, string unit) =>
        unit switch
        {
            BytesUnit => Units.FormatExact(Capacity.Bytes((long)Math.Round(number))),
            ObjectsUnit => Math.Round(number) + unit,
            _ => Math.Round(number, 9) + unit,
        };

    [GeneratedRegex(@"^(?<from>-?[0-9][^:]*?)\.\.(?<to>[^:]+)(:(?<times>[x*])?(?<step>.+))?$")]
    private static partial Regex Range();
}
