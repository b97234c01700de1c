using HierCache.Caching;
using HierCache.Caching.Storage;
using HierCache.Scenarios;
using HierCache.Simulation.Replay;
using HierCache.Simulation.Sweeps;
using HierCache.Workloads;
using HierCache.Workloads.Traces;

namespace HierCache.Analysis.Planning;

/// <summary>With neither a budget nor a target, the budget is the memory that the scenario has now.</summary>
internal sealed record PlanRequest(
    Objective Objective,
    Capacity? Budget,
    double? TargetHitRatio,
    Constraints Constraints,
    bool WithCurve = false
);

/// <summary>Chooses a design on the earlier two thirds of a workload, and judges it on the rest.</summary>
internal sealed class Planner
{
    private const int FewestRequests = 100;

    private readonly (Scenario Scenario, PlanRequest Question, CancellationToken Cancel) _task;
    private readonly IReadOnlyList<string> _traceFiles;
    private readonly DesignSpace _space;
    private readonly Glance _glance;
    private readonly (Trial Earlier, Trial Later, Trial Whole) _trials;
    private readonly long _requests;
    private readonly double? _budget;
    private CandidateDesign? _best;

    public Planner(Scenario scenario, PlanRequest question, CellRunner runner, CancellationToken cancel)
    {
        _traceFiles = [.. (scenario.Source as TraceSource)?.Files.Select(file => file.Path) ?? []];
        scenario = runner.Recorded(scenario, cancel);
        var census = ReplayPlan.TotalsOf(scenario, cancel);
        var requests = Math.Min(census.Requests, scenario.Workload.Limit);
        if (requests < FewestRequests)
            throw new BadInputException(
                $"the workload has {requests} requests, and a plan needs at least {FewestRequests}"
            );

        var tree = scenario.Tree.Resolve(census.DistinctBytes);
        var budget = question.Budget;
        var tiers = Tier.Of(scenario, tree);
        _task = (scenario, question, cancel);
        _glance = Glance.At(scenario, cancel);
        _requests = requests;
        var unit = budget?.Unit
            ?? tree.Caches.Select(cache => cache.Settings.Capacity)
                .FirstOrDefault(size => !size.IsUnlimited, _glance.HasSizes ? Capacity.Bytes(0) : Capacity.Objects(0))
                .Unit;
        if (unit == CapacityUnit.Bytes && !_glance.HasSizes)
            throw new BadInputException(
                "the trace has no object sizes, so give the budget in objects, such as --budget '1000 objects'"
            );

        question.Constraints.Check(tiers);
        tiers = tiers.ConvertAll(tier => question.Constraints.Bound(tier, unit));
        _space = new DesignSpace(
            scenario,
            unit,
            tiers,
            new ParameterChoices(tree, question.Constraints, _glance.Thresholds).For(tiers)
        );
        _budget = question.TargetHitRatio is null ? Feasible(budget?.Amount ?? _space.PresentMemory) : null;
        if (Scenario.Read(_space.Write(_space.Start(1))).NeedsNextUse)
            throw new BadInputException("--pin: belady needs to know future requests, so no plan can use it");

        Trial On(params string[] part) => new(runner, _space, scenario.Source, part, cancel);
        _trials = (On(Trial.First(EarlierRequests)), On(Trial.Later(requests)), On());
    }

    /// <summary>As YAML; null until a design has been tried.</summary>
    public string? BestSoFar => _best is null ? null : Portable(_space.Write(_best));

    private double OneObject => _space.Unit == CapacityUnit.Bytes ? _glance.MeanSize : 1;

    private long EarlierRequests => Trial.EarlierOf(_requests);

    public async Task<PlanResult> RunAsync()
    {
        var (scenario, question, _) = _task;
        var design = _budget is { } budget
            ? await SearchAsync(_space.Start(budget), found => _best = found)
            : await LeastMemoryAsync(question.TargetHitRatio!.Value);
        var judge = new HoldoutEvaluation(
            _space,
            question.Objective,
            _trials.Later,
            _trials.Later.Sketch(scenario, _requests, ObjectsIn(design)),
            scenario.Text
        );
        var comparison = judge.CompareAsync(design);
        var unlimited = judge.UnlimitedAsync(design);
        var (present, plan) = await comparison;
        var keepsPresent =
            _space.AllowsPresent
            && _space.PresentMemory <= design.Budget
            && plan.Cost >= present.Cost * (1 - Search.Worthwhile)
            && _budget is not null;
        design = keepsPresent ? _space.Start(design.Budget) : design;
        var changes = keepsPresent ? [] : await judge.ChangesAsync(design);
        return new PlanResult(
            Units.NameOf(question.Objective),
            Units.Write(Size(design.Budget)),
            EarlierRequests,
            present.Result.Requests,
            present,
            keepsPresent ? present : plan,
            await unlimited
        )
        {
            KeepsPresent = keepsPresent,
            TargetHitRatio = question.TargetHitRatio,
            Changes = changes,
            Curve = question.WithCurve ? await judge.CurveAsync(design) : [],
            Scenario = Portable(keepsPresent ? scenario.Text : _space.Write(design)),
        };
    }

    private Task<CandidateDesign> SearchAsync(CandidateDesign start, Action<CandidateDesign> improved)
    {
        var sample = _trials.Earlier.Screen(_task.Scenario, EarlierRequests, ObjectsIn(start));
        return new Search(_space, _task.Question.Objective, sample, _trials.Earlier, improved, _task.Cancel).RunAsync(
            start
        );
    }

    // The best design depends on the size, so a guess finds that first. The size must hold over the whole workload, as `run` counts it.
    private async Task<CandidateDesign> LeastMemoryAsync(double target)
    {
        var sizing = new Sizing(_space, _task.Question.Objective, _trials.Whole, target);
        var guess = _best = await sizing.GuessAsync(OneObject, found => _best = found);

        // The earlier part is shorter, and designs differ on it only where memory is tight.
        var design = await SearchAsync(
            _space.Start(Math.Max(_space.LeastBudget, Math.Ceiling(guess.Budget * 2 / 3))),
            _ => { }
        );
        return _best = await sizing.LeastAsync(design, guess);
    }

    private double Feasible(double? budget) =>
        budget switch
        {
            null => throw new BadInputException(
                "give --budget or --target-hit-ratio: the scenario's capacities do not add up to a budget"
            ),
            _ when budget < _space.LeastBudget => throw new BadInputException(
                $"the pinned and bounded sizes need a budget of at least {Units.Format(Size(_space.LeastBudget))}"
            ),
            _ when (_space.Unit == CapacityUnit.Bytes ? _glance.LeastSize : 1) is var least && budget < least =>
                throw new BadInputException(
                    $"a budget of {Units.Format(Size(budget.Value))} holds no object. The least that holds one is {Units.Format(Size(least))}"
                ),
            _ => budget.Value,
        };

    private double ObjectsIn(CandidateDesign design) => design.Budget / OneObject;

    private Capacity Size(double amount) => new((long)amount, _space.Unit);

    // The plan may be saved anywhere, so it names its traces by their full paths.
    private string Portable(ScenarioText text) =>
        (
            _traceFiles.Count == 0
                ? text
                : text.WithTrace(_traceFiles.Select(path => path == "-" ? path : Path.GetFullPath(path)))
        ).ToString();

    /// <summary>The sizes at the start of a workload. The thresholds are powers of two that part its requests.</summary>
    private sealed record Glance(bool HasSizes, long LeastSize, double MeanSize, IReadOnlyList<long> Thresholds)
    {
        public static Glance At(Scenario scenario, CancellationToken cancel)
        {
            using var reader = scenario.OpenSource();
            var sizes = reader
                .Blocks(cancel)
                .SelectMany(block => block.ToArray())
                .Take(50_000)
                .Select(access => access.Size)
                .Order()
                .ToList();
            var thresholds = ((double[])[0.5, 0.75, 0.9, 0.97, 0.995]).Select(share =>
                2L << (int)long.Log2(sizes[(int)(share * sizes.Count)])
            );
            return new Glance(
                reader.Traits.HasFlag(Traits.Sizes),
                sizes[0],
                sizes.Average(),
                [.. thresholds.Where(size => size <= sizes[^1]).Distinct()]
            );
        }
    }
}
