using HierCache.Caching;
using HierCache.Caching.Eviction;
using HierCache.Caching.Placement;
using HierCache.Caching.Topology;
using HierCache.Scenarios;

namespace HierCache.Analysis.Planning;

/// <summary>The designs that keep a scenario's shape, and how each is written as a scenario.</summary>
internal sealed class DesignSpace(
    Scenario scenario,
    CapacitySpace memory,
    CapacitySpace disk,
    IReadOnlyList<Tier> tiers,
    IReadOnlyList<Parameter> parameters
)
{
    /// <summary>
    /// What an error names as the origin of a value written here. Only a pinned value can be at fault.
    /// </summary>
    private const string Source = "--pin";

    public IReadOnlyList<CapacitySpace> Media { get; } = [memory, disk];

    public bool HasBothMedia => memory.Tiers.Count > 0 && disk.Tiers.Count > 0;

    public IReadOnlyList<Tier> Tiers => tiers;

    public IReadOnlyList<Parameter> Parameters => parameters;

    private string ListKey => scenario.Tree.IsNamed ? "caches" : "levels";

    public CapacitySpace this[Medium medium] => medium == Medium.Disk ? disk : memory;

    /// <summary>Whether the scenario as it stands obeys every pin, bound and budget, and can be served.</summary>
    public bool AllowsPresent()
    {
        if (scenario.NeedsNextUse || !memory.AllowsPresent() || !disk.AllowsPresent())
            return false;

        var pinned = Write(Present());
        return parameters.All(parameter => Describe(pinned, parameter) == Describe(scenario.Text, parameter));
    }

    /// <summary>The present design, scaled to the budgets and made to obey the pins.</summary>
    public CandidateDesign Present() => new(memory.Present(), disk.Present(), [.. parameters.Select(PresentChoice)]);

    /// <summary>As <see cref="Present"/>, but with other budgets.</summary>
    public CandidateDesign PresentAt(Func<CapacitySpace, double> budgetOf) =>
        Media.Aggregate(Present(), (design, sizes) => design.WithBudget(sizes.Medium, budgetOf(sizes)));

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

    /// <summary>A good guess where room is short: the widest groups, and a policy that counts uses.</summary>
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
        foreach (var (item, capacity) in Media.SelectMany(sizes => sizes.Capacities(design[sizes.Medium], scale)))
            items[item] = items[item].With("capacity", new Scalar(Source, Units.FormatExact(capacity)));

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

    private Mapping[] Items(ScenarioText text) => [.. ((Sequence)text.Root[ListKey]!).Items.Cast<Mapping>()];

    private Mapping[] ItemsOf(ScenarioText text, Tier tier)
    {
        var items = Items(text);
        return [.. tier.Entries.Select(entry => items[entry.Index])];
    }

    private static Node? Parse(string yaml) => YamlReader.Parse(yaml, _ => Source);
}
