using HierCache.Caching.Storage;
using HierCache.Scenarios;

namespace HierCache.Analysis.Planning;

/// <summary>What the user took out of the search, with <c>--pin PATH[=VALUE]</c> and <c>--bound LEVEL=MIN..MAX</c>.</summary>
internal sealed class Constraints(IReadOnlyList<string> pins, IReadOnlyList<string> bounds)
{
    private static readonly string[] Keys =
    [
        "capacity",
        "policy",
        "admit",
        "cooperation",
        "cooperation.lookup",
        "cooperation.group",
    ];

    public void Check(IReadOnlyList<Tier> tiers)
    {
        List<string> names = ["*", .. tiers.Select(tier => tier.Name)];
        List<string> paths = ["placement", .. names.SelectMany(name => Keys.Select(key => $"levels.{name}.{key}"))];
        foreach (var pin in pins.Where(pin => !paths.Contains(pin.Split('=')[0])))
            throw Node.Error(
                $"--pin {pin}",
                "",
                $"a pin is placement or levels.NAME.KEY, where NAME is one of {string.Join(", ", names)} and KEY one of {string.Join(", ", Keys)}"
            );
        foreach (
            var bound in bounds.Where(bound =>
                bound.Split('=', 2) is not [var name, var range]
                || !names.Contains(name)
                || range.Split("..").Length != 2
            )
        )
            throw Node.Error(
                $"--bound {bound}",
                "",
                $"expected LEVEL=MIN..MAX, where either end may be left out and LEVEL is one of {string.Join(", ", names)}"
            );
    }

    /// <summary>The value is null for a pin that keeps what the scenario says.</summary>
    public bool Pins(Tier? tier, string key, out string? value)
    {
        var pin = pins.Select(pin => pin.Split('=', 2))
            .LastOrDefault(pin =>
                tier is null ? pin[0] == key : pin[0] == $"levels.{tier.Name}.{key}" || pin[0] == $"levels.*.{key}"
            );
        value = pin?.ElementAtOrDefault(1);
        return pin is not null;
    }

    public Tier Bound(Tier tier, CapacityUnit unit)
    {
        double? Total(string? each, string option) =>
            string.IsNullOrWhiteSpace(each) ? null
            : Value.OfOption(option, each) is var given
            && given.Capacity() is { IsUnlimited: false } capacity
            && capacity.Unit == unit
                ? (double)capacity.Amount * tier.Caches.Count
            : throw given.Error($"'{each}' must be in {Units.NameOf(unit)}, as the budget is");

        if (Pins(tier, "capacity", out var pinned))
        {
            var size = Total(pinned, "--pin")
                ?? tier.Memory(unit)
                ?? throw Node.Error(
                    "--pin",
                    "",
                    $"the capacity at {tier.Name} must be in {Units.NameOf(unit)}, as the budget is"
                );
            return tier with { Bounds = (size, size) };
        }

        var ends = bounds
            .Select(bound => bound.Split('=', 2))
            .LastOrDefault(bound => bound[0] == tier.Name || bound[0] == "*")
            ?[1].Split("..");
        var least = Total(ends?[0], "--bound") ?? 0;
        var most = Total(ends?[1], "--bound") ?? double.PositiveInfinity;
        return least <= most
            ? tier with
            {
                Bounds = (least, most),
            }
            : throw Node.Error("--bound", "", $"the least size at {tier.Name} is more than the most");
    }
}
