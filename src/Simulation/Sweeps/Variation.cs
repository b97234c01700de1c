using System.Text.RegularExpressions;
using HierCache.Caching;
using HierCache.Scenarios;

namespace HierCache.Simulation.Sweeps;

/// <summary>One <c>--vary PATH=A,B,...</c>. An item may be a range: <c>1..5</c>, <c>0.6..1:0.1</c> or <c>1MiB..1GiB:x2</c>.</summary>
internal sealed partial record Variation(string Path, IReadOnlyList<string> Values)
{
    public const int MaxCells = 100_000;

    public static Variation Parse(string option)
    {
        Exception Refuse(string cause) => new BadInputException($"--vary {option}: {cause}");
        if (option.Split('=', 2, StringSplitOptions.TrimEntries) is not [{ Length: > 0 } path, var list])
            throw Refuse("expected PATH=A,B,..., such as levels.root.policy=lru,gds");
        List<string> values =
        [
            .. SplitOutsideBrackets(list)
                .SelectMany(item => item == "" ? throw Refuse("a value is missing") : Expand(item, Refuse))
                .Take(MaxCells + 1),
        ];
        return new Variation(path, values);
    }

    /// <summary>A value as a number in its base unit, and that unit; null for a word.</summary>
    public static (double Number, string Unit)? Quantity(string value) =>
        Units.Number(value) is { } number ? (number, "")
        : Units.Percent(value) is { } share ? (share * 100, "%")
        : Units.Bytes(value) is { } bytes ? (bytes, "B")
        : Units.Seconds(value) is { } seconds ? (seconds, "s")
        : Units.Capacity(value) is { IsUnlimited: false } objects ? (objects.Amount, " objects")
        : null;

    private static IEnumerable<string> SplitOutsideBrackets(string list)
    {
        var depth = 0;
        var start = 0;
        for (var index = 0; index <= list.Length; index++)
        {
            depth +=
                index == list.Length
                    ? 0
                    : list[index] switch
                    {
                        '{' or '[' => 1,
                        '}' or ']' => -1,
                        _ => 0,
                    };
            if (index == list.Length || (depth == 0 && list[index] == ','))
                yield return list[start..((start = index + 1) - 1)].Trim();
        }
    }

    private static IEnumerable<string> Expand(string item, Func<string, Exception> refuse)
    {
        if (
            Range().Match(item) is not { Success: true } range
            || Quantity(range.Groups["from"].Value) is not var (from, firstUnit)
            || Quantity(range.Groups["to"].Value) is not var (to, unit)
        )
            return [item];

        var times = range.Groups["times"].Success;
        var (step, stepUnit) = range.Groups["step"].Success
            ? Quantity(range.Groups["step"].Value) ?? (0, "")
            : (unit == "" ? 1 : 0, "");
        if (
            (firstUnit != "" && firstUnit != unit)
            || (stepUnit != "" && (times || stepUnit != unit))
            || from > to
            || (times ? step <= 1 || from <= 0 : step <= 0)
        )
            throw refuse(
                $"'{item}' is not a range. Write 1..5, 0.6..1:0.1 or 1MiB..1GiB:x2, rising and in one kind of unit"
            );
        return Enumerable
            .Range(0, MaxCells + 1)
            .Select(index => times ? from * Math.Pow(step, index) : from + (index * step))
            .TakeWhile(number => number <= to + (Math.Abs(to) * 1e-9))
            .Select(number =>
                unit switch
                {
                    "B" => Units.Write(Caching.Storage.Capacity.Bytes((long)Math.Round(number))),
                    " objects" => $"{Math.Round(number)}{unit}",
                    _ => $"{Math.Round(number, 9)}{unit}",
                }
            );
    }

    [GeneratedRegex(@"^(?<from>-?[0-9][^:]*?)\.\.(?<to>[^:]+)(:(?<times>[x*])?(?<step>.+))?$")]
    private static partial Regex Range();
}
