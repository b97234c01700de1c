using HierCache.Caching;
using HierCache.Caching.Eviction;
using HierCache.Caching.Placement;
using HierCache.Caching.Storage;
using HierCache.Scenarios;

namespace HierCache.Analysis.Planning;

/// <summary>The designs that keep a scenario's shape, and how each is written as a scenario.</summary>
internal sealed class DesignSpace(
    Scenario scenario,
    CapacityUnit unit,
    IReadOnlyList<Tier> tiers,
    IReadOnlyList<Parameter> parameters
)
{
    /// <summary>
    /// What an error names as the origin of a value written here. Only a pinned value can be at fault.
    /// </summary>
    private const string Source = "--pin";

    private const int BisectionSteps = 100;

    public CapacityUnit Unit => unit;

    public IReadOnlyList<Tier> Tiers => tiers;

    public IReadOnlyList<Parameter> Parameters => parameters;

    public double MinBudget => tiers.Sum(tier => tier.MinMemory);

    /// <summary>Null if any tier is unlimited or in another unit.</summary>
    public double? PresentMemory => tiers.Aggregate((double?)0, (sum, tier) => sum + tier.PresentMemory(unit));

    private string ListKey => scenario.Tree.IsNamed ? "caches" : "levels";

    /// <summary>Whether the scenario as it stands obeys every pin and bound, and can be served.</summary>
    public bool AllowsPresent()
    {
        if (scenario.NeedsNextUse || !tiers.All(IsWithinBounds))
            return false;

        var pinned = Write(Present(budget: 1));
        return parameters.All(parameter => Describe(pinned, parameter) == Describe(scenario.Text, parameter));
    }

    /// <summary>The present design, scaled to a budget and made to obey the pins.</summary>
    public CandidateDesign Present(double budget) =>
        new(budget, [.. tiers.Select(PresentShare)], [.. parameters.Select(PresentChoice)]);

    /// <summary>
    /// The design that admits every object and finds every copy. Once there is room, it is the best for the origin.
    /// </summary>
    public CandidateDesign Unrestricted(CandidateDesign design, bool despitePins = false)
    {
        string? Choose(Parameter parameter, string? current)
        {
            if (parameter.Key == Parameter.Cooperation)
                return parameter.Values is [var widest, ..] ? widest : current;
            return parameter.IsPinned && !despitePins ? current : Parameter.None;
        }

        return Rechoose(design, Choose);
    }

    /// <summary>A good guess where memory is short: the widest groups, and a policy that counts uses.</summary>
    public CandidateDesign Pooled(CandidateDesign design, Objective objective)
    {
        string? Choose(Parameter parameter, string? current)
        {
            if (parameter.IsPinned)
                return current;
            if (parameter is { Key: Parameter.Cooperation, Values: [var widest, ..] })
                return widest;
            if (parameter.Key == Parameter.Policy && !HasOwnEviction(design))
                return objective == Objective.OriginBytes ? "lfuda" : "gdsf";
            return current;
        }

        return Rechoose(design, Choose);
    }

    /// <summary>The same budget, cut into equal parts and spread over the tiers in every way.</summary>
    public IEnumerable<CandidateDesign> Splits(CandidateDesign design, int parts)
    {
        foreach (var counts in Distributions(parts, tiers.Count))
        {
            var shares = counts.Select(count => (double)count / parts);
            yield return design with
            {
                Shares = [.. shares],
            };
        }
    }

    /// <summary>A parameter's value in a scenario, in words.</summary>
    public string Describe(ScenarioText text, Parameter parameter)
    {
        var owners = parameter.Tier is { } tier ? ItemsOf(text, tiers[tier]) : [text.Root];
        var byDefault = DescribeDefault(parameter);
        var values = owners.Select(owner => owner[parameter.Key] is { } node ? Describe(node) : byDefault);
        return string.Join(" or ", values.Distinct());
    }

    /// <summary><c>scale</c> shrinks the capacities to suit a sample; infinity makes them unlimited.</summary>
    public ScenarioText Write(CandidateDesign design, double scale = 1)
    {
        var root = scenario.Text.Root;
        var items = Items(scenario.Text);
        foreach (var (tier, memory) in tiers.Zip(MemoryByTier(design)))
            SetCapacities(items, tier, memory, scale);

        foreach (var (parameter, choice) in parameters.Zip(design.Choices))
        {
            if (choice is null)
                continue;

            var value = choice == Parameter.None ? null : Parse(choice);
            if (parameter.Tier is { } tier)
                SetKey(items, tiers[tier], parameter.Key, value);
            else
                root = root.With(parameter.Key, value);
        }

        root = root.With(ListKey, new Sequence(Source, items));
        return scenario.Text with { Root = root };
    }

    /// <summary>The design with each choice replaced, given its parameter and its current value.</summary>
    private CandidateDesign Rechoose(CandidateDesign design, Func<Parameter, string?, string?> choose)
    {
        var choices = parameters.Zip(design.Choices, choose);
        return design with { Choices = [.. choices] };
    }

    private bool IsWithinBounds(Tier tier) =>
        tier.PresentMemory(unit) is { } memory && memory >= tier.MinMemory && memory <= tier.MaxMemory;

    private double PresentShare(Tier tier)
    {
        var total = PresentMemory;
        return total > 0 ? tier.PresentMemory(unit)!.Value / total.Value : 1.0 / tiers.Count;
    }

    private string? PresentChoice(Parameter parameter)
    {
        // A policy that needs future requests cannot be served, so it is replaced, unless a pin gives the value.
        if (parameter is { Key: Parameter.Policy, Values.Count: not 1, Tier: { } tier } && NeedsNextUse(tiers[tier]))
            return Policies.Default.Name;
        return parameter is { IsPinned: true, Values: [var first, ..] } ? first : null;
    }

    private static bool NeedsNextUse(Tier tier) =>
        tier.Caches.Any(cache => cache.Settings.Policy.Needs.HasFlag(Requirement.NextUse));

    private bool HasOwnEviction(CandidateDesign design) =>
        Scenario.Read(Write(design)).Placement.Rule.OwnEviction is not null;

    /// <summary>Every list of so many counts that add up to the total.</summary>
    private static IEnumerable<int[]> Distributions(int total, int length)
    {
        if (length == 1)
        {
            yield return [total];
            yield break;
        }

        for (var first = 0; first <= total; first++)
        {
            foreach (var rest in Distributions(total - first, length - 1))
                yield return [first, .. rest];
        }
    }

    private string DescribeDefault(Parameter parameter) =>
        parameter.Key switch
        {
            Parameter.Policy => Policies.Default.Name,
            Parameter.Placement => Placements.Default.Name,
            Parameter.Admit => "everything",
            _ => HasNamedSiblings(tiers[parameter.Tier!.Value]) ? "lookup query" : "none",
        };

    private bool HasNamedSiblings(Tier tier) =>
        scenario.Tree.IsNamed && tier.Caches[0].Settings.Cooperation is not null;

    private static string Describe(Node node)
    {
        if (node is Mapping mapping)
        {
            var settings = mapping.Pairs.Where(pair => pair.Key != "link");
            return string.Join(" and ", settings.Select(Describe));
        }

        if (node is Sequence list)
        {
            var items = string.Join("; ", list.Items.Select(Describe));
            return $"({items})";
        }

        return ((Scalar)node).Text;
    }

    private static string Describe(Pair pair)
    {
        var value = Describe(pair.Value);
        return pair.Key == "name" ? value : $"{pair.Key} {value}";
    }

    /// <summary>
    /// Each tier's share, as nearly as its bounds allow, and never more than the budget in all. A bisection finds the
    /// largest factor on the shares at which the bounded amounts still fit.
    /// </summary>
    private double[] MemoryByTier(CandidateDesign design)
    {
        // A share of 0 is raised a little, so that its tier takes what the others' bounds leave over.
        double Bounded(Tier tier, double share, double factor) =>
            Math.Clamp(factor * (share + 1e-12), tier.MinMemory, tier.MaxMemory);
        double[] MemoryAt(double factor) =>
            [.. tiers.Zip(design.Shares, (tier, share) => Bounded(tier, share, factor))];

        var fits = 1e-3;
        var exceeds = design.Budget * 1e13;
        for (var step = 0; step < BisectionSteps; step++)
        {
            var middle = Math.Sqrt(fits * exceeds);
            if (MemoryAt(middle).Sum() <= design.Budget)
                fits = middle;
            else
                exceeds = middle;
        }

        return MemoryAt(fits);
    }

    private void SetCapacities(Mapping[] items, Tier tier, double memory, double scale)
    {
        foreach (var entry in tier.Entries)
        {
            var capacity = RoundDown(memory * entry.Share, min: tier.MinMemory * entry.Share, scale);
            items[entry.Index] = items[entry.Index].With("capacity", new Scalar(Source, Units.FormatExact(capacity)));
        }
    }

    private void SetKey(Mapping[] items, Tier tier, string key, Node? value)
    {
        foreach (var entry in tier.Entries)
        {
            var item = items[entry.Index];
            items[entry.Index] = item.With(key, KeepLink(item[key], value));
        }
    }

    /// <summary>A sibling link is part of the network, which a plan must not change.</summary>
    private Node? KeepLink(Node? before, Node? after)
    {
        var link = (before as Mapping)?["link"];
        if (link is null)
            return after;

        var emptyCooperation = scenario.Tree.IsNamed ? "{}" : "{ group: 1 }";
        var replacement = after ?? Parse(emptyCooperation);
        return replacement is Mapping settings ? settings.With("link", settings["link"] ?? link) : after;
    }

    /// <summary>
    /// Rounds to a size that people would write, which loses under 1%, unless that breaks the minimum.
    /// </summary>
    private Capacity RoundDown(double amount, double min, double scale)
    {
        if (double.IsInfinity(scale))
            return Capacity.Unlimited;

        var whole = (long)((amount * scale) + 1e-3);
        if (unit != CapacityUnit.Bytes || scale != 1 || whole < 128)
            return new Capacity(whole, unit);

        // The largest of 1 B, 1 KiB, 1 MiB and so on that goes into the size at least 128 times.
        var step = 1L << (10 * (int)Math.Log(whole / 128.0, 1024));
        var rounded = whole / step * step;
        return new Capacity(rounded >= min ? rounded : whole, unit);
    }

    private Mapping[] Items(ScenarioText text) => [.. ((Sequence)text.Root[ListKey]!).Items.Cast<Mapping>()];

    private Mapping[] ItemsOf(ScenarioText text, Tier tier)
    {
        var items = Items(text);
        return [.. tier.Entries.Select(entry => items[entry.Index])];
    }

    private static Node? Parse(string yaml) => YamlReader.Parse(yaml, _ => Source);
}
