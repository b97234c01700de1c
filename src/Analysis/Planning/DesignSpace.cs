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
    IReadOnlyList<Parameter> knobs
)
{
    private const string Source = "--pin";

    public CapacityUnit Unit => unit;

    public IReadOnlyList<Tier> Tiers => tiers;

    public IReadOnlyList<Parameter> Knobs => knobs;

    public double LeastBudget => tiers.Sum(tier => tier.Bounds.Least);

    public double? PresentMemory => tiers.Aggregate((double?)0, (sum, tier) => sum + tier.Memory(unit));

    /// <summary>Whether the scenario as it stands obeys every pin and bound, and can be served.</summary>
    public bool AllowsPresent =>
        !scenario.NeedsNextUse
        && tiers.All(tier =>
            tier.Memory(unit) is { } memory && memory >= tier.Bounds.Least && memory <= tier.Bounds.Most
        )
        && Write(Start(1)) is var pinned
        && knobs.All(knob => Read(pinned, knob) == Read(scenario.Text, knob));

    private string ListKey => scenario.Tree.IsNamed ? "caches" : "levels";

    /// <summary>The present design, stretched to a budget and made to obey the pins.</summary>
    public CandidateDesign Start(double budget) =>
        new(
            budget,
            [
                .. tiers.Select(tier =>
                    PresentMemory > 0 ? tier.Memory(unit)!.Value / PresentMemory.Value : 1.0 / tiers.Count
                ),
            ],
            [
                .. knobs.Select(knob =>
                    knob switch
                    {
                        { Key: Planning.ParameterChoices.Policy, Values.Count: not 1, Tier: { } tier }
                            when tiers[tier]
                                .Caches.Any(cache => cache.Settings.Policy.Needs.HasFlag(Requirement.NextUse)) =>
                            Policies.Default.Name,
                        { IsPinned: true, Values: [var first, ..] } => first,
                        _ => null,
                    }
                ),
            ]
        );

    /// <summary>The design that keeps every object and finds every copy, which is the best for the origin once there is room.</summary>
    public CandidateDesign Open(CandidateDesign design, bool despitePins = false) =>
        design with
        {
            Choices = [.. knobs.Zip(design.Choices, (knob, choice) => knob.Key switch
                    {
                        Planning.ParameterChoices.Cooperation => knob.Values is [var widest, ..] ? widest : choice,
                        _ => knob.IsPinned && !despitePins ? choice : Parameter.None,
                    })],
        };

    /// <summary>A good guess where memory is short: the widest groups, and a policy that counts uses.</summary>
    public CandidateDesign Pooled(CandidateDesign design, Objective objective) =>
        design with
        {
            Choices = [.. knobs.Zip(design.Choices, (knob, choice) => knob switch
                    {
                        { IsPinned: false, Key: Planning.ParameterChoices.Cooperation, Values: [var widest, ..] } =>
                            widest,
                        { IsPinned: false, Key: Planning.ParameterChoices.Policy } when !HasOwnEviction(design) =>
                            objective == Objective.OriginBytes ? "lfuda" : "gdsf",
                        _ => choice,
                    })],
        };

    /// <summary>A knob's value in a scenario, in words.</summary>
    public string Read(ScenarioText text, Parameter knob)
    {
        static string Words(Node node) =>
            node switch
            {
                Mapping mapping => string.Join(
                    " and ",
                    mapping
                        .Pairs.Where(pair => pair.Key != "link")
                        .Select(pair => pair.Key == "name" ? Words(pair.Value) : $"{pair.Key} {Words(pair.Value)}")
                ),
                Sequence list => $"({string.Join("; ", list.Items.Select(Words))})",
                _ => ((Scalar)node).Text,
            };

        var holders = knob.Tier is { } tier
            ? tiers[tier].Entries.Select(entry => Items(text)[entry.Index])
            : [text.Root];
        var unset = knob.Key switch
        {
            Planning.ParameterChoices.Policy => Policies.Default.Name,
            "placement" => Placements.Default.Name,
            "admit" => "everything",
            _ => scenario.Tree.IsNamed && tiers[knob.Tier!.Value].Caches[0].Settings.Cooperation is not null
                ? "lookup query"
                : "none",
        };
        return string.Join(
            " or ",
            holders.Select(holder => holder[knob.Key] is { } node ? Words(node) : unset).Distinct()
        );
    }

    /// <summary>Each tier's memory: its share, as near as the bounds allow, and never more than the budget in all.</summary>
    public double[] Memory(CandidateDesign design)
    {
        double[] At(double scale) =>
            [
                .. tiers.Zip(design.Shares, (tier, share) =>
                    Math.Clamp(scale * (share + 1e-12), tier.Bounds.Least, tier.Bounds.Most)
                ),
            ];
        var fits = 1e-3;
        var exceeds = design.Budget * 1e13;
        for (var step = 0; step < 100; step++)
            (fits, exceeds) =
                Math.Sqrt(fits * exceeds) is var middle && At(middle).Sum() <= design.Budget
                    ? (middle, exceeds)
                    : (fits, middle);
        return At(fits);
    }

    /// <summary><c>scale</c> shrinks the capacities to suit a sample; infinity makes them unlimited.</summary>
    public ScenarioText Write(CandidateDesign design, double scale = 1)
    {
        var root = scenario.Text.Root;
        var items = Items(scenario.Text);
        foreach (var (tier, memory) in tiers.Zip(Memory(design)))
        {
            foreach (var entry in tier.Entries)
                items[entry.Index] = items[entry.Index]
                    .With(
                        "capacity",
                        new Scalar(
                            Source,
                            Units.Write(Round(memory * entry.Part, tier.Bounds.Least * entry.Part, scale))
                        )
                    );
        }

        foreach (var (knob, choice) in knobs.Zip(design.Choices).Where(pair => pair.Second is not null))
        {
            var value = choice == Parameter.None ? null : YamlText.Parse(choice!, _ => Source);
            if (knob.Tier is null)
                root = root.With(knob.Key, value);
            foreach (var entry in knob.Tier is { } tier ? tiers[tier].Entries : [])
                items[entry.Index] = items[entry.Index].With(knob.Key, KeepLink(items[entry.Index][knob.Key], value));
        }

        return scenario.Text with
        {
            Root = root.With(ListKey, new Sequence(Source, items)),
        };
    }

    /// <summary>The same budget, spread in whole parts over the tiers in every way.</summary>
    public IEnumerable<CandidateDesign> Splits(CandidateDesign design, int parts) =>
        tiers
            .Skip(1)
            .Aggregate(
                (IEnumerable<int[]>)
                    [
                        [],
                    ],
                (splits, _) =>
                    splits.SelectMany(split =>
                        Enumerable.Range(0, parts - split.Sum() + 1).Select(count => (int[])[.. split, count])
                    )
            )
            .Select(split =>
                design with
                {
                    Shares = [.. split.Append(parts - split.Sum()).Select(count => (double)count / parts)],
                }
            );

    // A sibling link is part of the network, which a plan must not change.
    private Node? KeepLink(Node? before, Node? after) =>
        (before as Mapping)?["link"] is { } link
        && (after ?? YamlText.Parse(scenario.Tree.IsNamed ? "{}" : "{ group: 1 }", _ => Source)) is Mapping settings
            ? settings.With("link", settings["link"] ?? link)
            : after;

    private bool HasOwnEviction(CandidateDesign design) =>
        Scenario.Read(Write(design)).Placement.Rule.OwnEviction is not null;

    private Mapping[] Items(ScenarioText text) => [.. ((Sequence)text.Root[ListKey]!).Items.Cast<Mapping>()];

    // Down to a size that people would write, which loses under 1%.
    private Capacity Round(double amount, double least, double scale)
    {
        if (double.IsInfinity(scale))
            return Capacity.Unlimited;
        var whole = (long)((amount * scale) + 1e-3);
        var step =
            unit == CapacityUnit.Bytes && scale == 1 && whole >= 128
                ? 1L << (10 * (int)Math.Log(whole / 128.0, 1024))
                : 1;
        return new Capacity(whole / step * step >= least ? whole / step * step : whole, unit);
    }
}
