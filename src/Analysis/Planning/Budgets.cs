using HierCache.Caching;
using HierCache.Caching.Storage;
using HierCache.Caching.Topology;
using HierCache.Scenarios;

namespace HierCache.Analysis.Planning;

/// <summary>
/// Decides what a plan does with each medium: it divides a budget, finds the least that reaches a target, or keeps the
/// sizes. With no budget and no target, each medium's budget is what the scenario has now.
/// </summary>
internal sealed class Budgets(PlanRequest request, CacheTree tree, IReadOnlyList<Tier> levels, SizeSample sizes)
{
    private static readonly Medium[] Media = [Medium.Memory, Medium.Disk];

    /// <summary>The medium whose size the target decides: the first that is in use and has no budget.</summary>
    public Medium? Minimized
    {
        get
        {
            var free = Array.FindAll(Media, medium => IsUsed(medium) && Given(medium) is null);
            return request.TargetHitRatio is not null && free is [var first, ..] ? first : null;
        }
    }

    private bool NamesNoSize => request is { Budget: null, DiskBudget: null, TargetHitRatio: null };

    public static Capacity? Read(Value? given)
    {
        if (given is null)
            return null;

        var capacity = Units.Capacity(given.Text);
        if (capacity is null or { IsUnlimited: true } or { Unit: CapacityUnit.Share })
            throw given.Error("give a size such as 64GiB, or a count such as '2000 objects'");
        return capacity;
    }

    /// <summary>Throws if an option has nothing to apply to.</summary>
    public void Check()
    {
        if (request.DiskBudget is not null && !IsUsed(Medium.Disk))
            throw NoDisk(OptionOf(Medium.Disk));
        if (request.MaxDiskWrites is not null && !IsUsed(Medium.Disk))
            throw NoDisk(WriteBound.Option);
        if (request.Budget is not null && !IsUsed(Medium.Memory))
            throw Node.Error(
                "--budget",
                "",
                "it is for memory, and every cache is on disk. Give --disk-budget instead"
            );

        if (request.TargetHitRatio is not null && Minimized is null)
        {
            var options = string.Join(" and ", Media.Where(IsUsed).Select(OptionOf));
            var advice = Media.All(IsUsed)
                ? $"{options} leave --target-hit-ratio no size to find. Leave one of the three out"
                : $"give {options} or --target-hit-ratio, not both";
            throw new BadInputException(advice);
        }
    }

    /// <summary>A trace without sizes needs every size in objects. One error names all that have to change.</summary>
    /// <param name="written">The tree as the scenario has it, before shares became bytes.</param>
    public void CheckUnits(CacheTree written)
    {
        if (sizes.HasSizes)
            return;

        var budgets = Media.Where(medium => NeedsBudgetInObjects(medium, written)).Select(OptionOf);
        var inBytes = written.Caches.Where(cache => cache.Settings.Capacity.Unit == CapacityUnit.Bytes);
        List<string> options =
        [
            .. budgets.Select(option => $"{option} '1000 objects'"),
            .. inBytes.Select(cache => $"--set '{PathOf(cache)}.capacity=1000 objects'").Distinct(),
        ];
        var limitsSizes = written.Caches.Any(cache =>
            cache.Settings.Admit is not { MinSize: 0, MaxSize: long.MaxValue }
        );
        if (options.Count == 0 && !limitsSizes)
            return;

        var counts = options.Count == 0 ? "" : $" Give counts such as {string.Join(' ', options)}.";
        var limits = limitsSizes ? " Take the size limits out of the scenario's admit." : "";
        throw new BadInputException(
            "the trace has no object sizes, so budgets, capacities, pins and bounds must be in objects."
                + $"{counts}{limits} If a column has the sizes, name it instead, with --columns size=NAME"
        );
    }

    public CapacitySpace SpaceOf(Medium medium)
    {
        var tiers = levels.Select(level => level.On(medium)).OfType<Tier>().ToList();
        var unit = UnitOf(medium);
        var space = new CapacitySpace(medium, unit, tiers.ConvertAll(tier => request.Constraints.Bound(tier, unit)));
        if (medium == Minimized)
            return space with { Budget = space.MinBudget };
        if (Given(medium) is { } given)
            return WithBudget(space, given.Amount);

        // Beside another medium, sizes that add up to no budget can simply stay.
        var hasNoTotal = Media.All(IsUsed) && space.PresentCapacity is null or 0;
        if (!NamesNoSize || !IsUsed(medium) || hasNoTotal)
            return Kept(space);

        return space.PresentCapacity is { } present
            ? WithBudget(space, present)
            : throw new BadInputException(
                $"give {OptionOf(medium)} or --target-hit-ratio: the scenario's capacities do not add up to a budget"
            );
    }

    private static string OptionOf(Medium medium) => medium == Medium.Disk ? "--disk-budget" : "--budget";

    /// <summary>A bound can only be compared with a size in its own unit.</summary>
    private static CapacitySpace Kept(CapacitySpace space)
    {
        bool IsUndecided(Tier tier) =>
            tier.IsBounded && tier.MinCapacity < tier.MaxCapacity && tier.PresentCapacity(space.Unit) is null;
        if (space.Tiers.FirstOrDefault(IsUndecided) is not { } undecided)
            return space;

        var cause = $"the capacity at {undecided.Name} is not in {Units.NameOf(space.Unit)}";
        throw Node.Error("--bound", "", $"{cause}. Give {OptionOf(space.Medium)}, so that the plan can size it");
    }

    private Capacity? Given(Medium medium) => medium == Medium.Disk ? request.DiskBudget : request.Budget;

    private bool IsUsed(Medium medium) => tree.Caches.Any(cache => cache.Settings.Storage == medium);

    private bool NeedsBudgetInObjects(Medium medium, CacheTree written)
    {
        if (Given(medium) is { } given)
            return given.Unit == CapacityUnit.Bytes;

        bool IsShare(CacheSettings settings) =>
            settings.Storage == medium && settings.Capacity.Unit == CapacityUnit.Share;
        return medium != Minimized && written.Caches.Any(cache => IsShare(cache.Settings));
    }

    private string PathOf(CacheSpec cache)
    {
        if (tree.IsNamed)
            return $"caches.{cache.Name}";
        return $"levels.{levels.First(level => level.Caches.Any(member => member.Id == cache.Id)).Name}";
    }

    /// <summary>Objects if the workload has no sizes. Else that of the budget, or of the first limited cache.</summary>
    private CapacityUnit UnitOf(Medium medium)
    {
        if (!sizes.HasSizes)
            return CapacityUnit.Objects;

        bool IsLimited(CacheSettings settings) => settings.Storage == medium && !settings.Capacity.IsUnlimited;
        var example = Given(medium) ?? tree.Caches.Select(cache => cache.Settings).FirstOrDefault(IsLimited)?.Capacity;
        return example?.Unit ?? CapacityUnit.Bytes;
    }

    private CapacitySpace WithBudget(CapacitySpace space, double budget)
    {
        string Format(double amount) => Units.Format(space.CapacityOf(amount));
        var noun = space.Medium == Medium.Disk ? "disk budget" : "budget";
        if (budget < space.MinBudget)
        {
            throw new BadInputException(
                $"the pinned and bounded sizes need a {noun} of at least {Format(space.MinBudget)}"
            );
        }

        var smallestBytes =
            space.Medium == Medium.Disk ? DiskSpace.BytesPerCache + DiskSpace.OfObject(sizes.MinSize) : sizes.MinSize;
        var smallestObject = space.Unit == CapacityUnit.Bytes ? smallestBytes : 1;
        if (budget < smallestObject)
        {
            throw new BadInputException(
                $"a {noun} of {Format(budget)} holds no object. The least that holds one is {Format(smallestObject)}"
            );
        }

        return space with
        {
            Budget = budget,
        };
    }

    private BadInputException NoDisk(string option)
    {
        var top = tree.IsNamed ? $"caches.{tree.Caches[^1].Name}" : $"levels.{levels[^1].Name}";
        var advice = $"Put one there with 'storage: disk' in the scenario, or with --set {top}.storage=disk";
        return Node.Error(option, "", $"no cache is on disk. {advice}");
    }
}
