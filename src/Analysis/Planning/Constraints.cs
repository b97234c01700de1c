using HierCache.Caching.Storage;
using HierCache.Scenarios;

namespace HierCache.Analysis.Planning;

/// <summary>
/// What the user took out of the search, with <c>--pin PATH[=VALUE]</c> and <c>--bound LEVEL=MIN..MAX</c>. Where
/// several apply to one tier, the last one wins.
/// </summary>
internal sealed class Constraints(IReadOnlyList<string> pins, IReadOnlyList<string> bounds)
{
    private const string AnyLevel = "*";

    private static readonly string[] LevelKeys =
    [
        "capacity",
        "policy",
        "admit",
        "cooperation",
        "cooperation.lookup",
        "cooperation.group",
    ];

    /// <summary>Throws if a pin or a bound is malformed, or names an unknown level.</summary>
    public void Check(IReadOnlyList<Tier> tiers)
    {
        List<string> levels = [AnyLevel, .. tiers.Select(tier => tier.Name)];
        foreach (var pin in pins)
            CheckPin(pin, levels);
        foreach (var bound in bounds)
            CheckBound(bound, levels);
    }

    /// <summary>
    /// A null tier means a key of the whole tree. The value is null for a pin that keeps what the scenario says.
    /// </summary>
    public bool TryGetPin(Tier? tier, string key, out string? value)
    {
        string[] paths = tier is null ? [key] : [PathOf(tier.Name, key), PathOf(AnyLevel, key)];
        var pin = pins.Select(Assignment.Parse).LastOrDefault(pin => paths.Contains(pin.Name));
        value = pin?.Value;
        return pin is not null;
    }

    public bool IsPinned(Tier? tier, string key) => TryGetPin(tier, key, out _);

    /// <summary>The tier, with the limits on its capacity that follow from a pinned capacity or a bound.</summary>
    public Tier Bound(Tier tier, CapacityUnit unit)
    {
        if (TryGetPin(tier, "capacity", out var pinned))
        {
            var total = PinnedCapacity(tier, pinned, unit);
            return tier with { MinCapacity = total, MaxCapacity = total };
        }

        string[] names = [tier.Name, AnyLevel];
        var bound = bounds.Select(Assignment.Parse).LastOrDefault(bound => names.Contains(bound.Name));
        var ends = bound?.Value!.Split("..");
        var min = TierCapacity(tier, ends?[0], unit, "--bound") ?? 0;
        var max = TierCapacity(tier, ends?[1], unit, "--bound") ?? double.PositiveInfinity;
        if (min > max)
            throw Node.Error("--bound", "", $"the least size at {tier.Name} is more than the most");
        return tier with { MinCapacity = min, MaxCapacity = max };
    }

    private static void CheckPin(string pin, List<string> levels)
    {
        var path = Assignment.Parse(pin).Name;
        var levelPaths = levels.SelectMany(level => LevelKeys.Select(key => PathOf(level, key)));
        if (path == Parameter.Placement || levelPaths.Contains(path))
            return;

        var names = string.Join(", ", levels);
        var keys = string.Join(", ", LevelKeys);
        var usage = $"a pin is placement or levels.NAME.KEY, where NAME is one of {names} and KEY one of {keys}";
        throw Node.Error($"--pin {pin}", "", usage);
    }

    private static void CheckBound(string bound, List<string> levels)
    {
        var (level, range) = Assignment.Parse(bound);
        var hasTwoEnds = range?.Split("..").Length == 2;
        if (hasTwoEnds && levels.Contains(level))
            return;

        var names = string.Join(", ", levels);
        var usage = $"expected LEVEL=MIN..MAX, where either end may be left out and LEVEL is one of {names}";
        throw Node.Error($"--bound {bound}", "", usage);
    }

    private static double PinnedCapacity(Tier tier, string? eachCache, CapacityUnit unit)
    {
        var total = TierCapacity(tier, eachCache, unit, "--pin") ?? tier.PresentCapacity(unit);
        if (total is not null)
            return total.Value;
        throw Node.Error("--pin", "", $"the capacity at {tier.Name} must be in {Units.NameOf(unit)}, as the budget is");
    }

    /// <summary>
    /// The capacity of the whole tier, from the size that an option gives each cache; null if it gives none.
    /// </summary>
    private static double? TierCapacity(Tier tier, string? eachCache, CapacityUnit unit, string option)
    {
        if (string.IsNullOrWhiteSpace(eachCache))
            return null;

        var given = Value.OfOption(option, eachCache);
        if (given.Capacity() is { IsUnlimited: false } capacity && capacity.Unit == unit)
            return (double)capacity.Amount * tier.Caches.Count;
        throw given.Error($"'{eachCache}' must be in {Units.NameOf(unit)}, as the budget is");
    }

    private static string PathOf(string level, string key) => $"levels.{level}.{key}";

    /// <summary><c>NAME=VALUE</c>, or a name alone.</summary>
    private sealed record Assignment(string Name, string? Value)
    {
        public static Assignment Parse(string text)
        {
            var parts = text.Split('=', 2);
            return new Assignment(parts[0], parts.ElementAtOrDefault(1));
        }
    }
}
