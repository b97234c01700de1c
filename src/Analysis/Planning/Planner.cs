using HierCache.Caching;
using HierCache.Caching.Storage;
using HierCache.Caching.Topology;
using HierCache.Scenarios;
using HierCache.Simulation.Replay;
using HierCache.Simulation.Sweeps;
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

/// <summary>Chooses a design on the earlier two thirds of a workload, and evaluates it on the rest.</summary>
internal sealed class Planner
{
    private const int MinRequests = 100;

    private readonly Scenario _scenario;
    private readonly PlanRequest _request;
    private readonly CancellationToken _cancel;
    private readonly IReadOnlyList<string> _traceFiles;
    private readonly long _requestCount;
    private readonly SizeSample _sizes;
    private readonly DesignSpace _space;
    private readonly Trial _earlier;
    private readonly Trial _later;
    private readonly Trial _whole;

    /// <summary>Null if the plan is for a target hit ratio.</summary>
    private readonly double? _budget;

    private CandidateDesign? _best;

    public Planner(Scenario scenario, PlanRequest request, CellRunner runner, CancellationToken cancel)
    {
        _request = request;
        _cancel = cancel;
        _traceFiles = scenario.Source is TraceSource trace ? [.. trace.Files.Select(file => file.Path)] : [];
        _scenario = runner.WithTraceInMemory(scenario, cancel);

        var totals = ReplayPlan.TotalsOf(_scenario, cancel);
        _requestCount = Math.Min(totals.Requests, _scenario.Workload.Limit);
        if (_requestCount < MinRequests)
        {
            throw new BadInputException(
                $"the workload has {_requestCount} requests, and a plan needs at least {MinRequests}"
            );
        }

        var tree = _scenario.Tree.Resolve(totals.DistinctBytes);
        var tiers = Tier.Of(_scenario, tree);
        _sizes = SizeSample.Of(_scenario, cancel);
        _space = CreateSpace(tree, tiers);
        _budget = request.TargetHitRatio is null ? FeasibleBudget() : null;
        CheckPinsCanBeServed();

        Trial TrialOn(string[] part) => new(runner, _space, _scenario.Source, part, cancel);
        _earlier = TrialOn(Trial.FirstPart(EarlierRequests));
        _later = TrialOn(Trial.LaterPart(_requestCount));
        _whole = TrialOn([]);
    }

    /// <summary>As YAML; null until a design has been tried.</summary>
    public string? BestSoFar => _best is null ? null : ToYaml(_space.Write(_best));

    /// <summary>In the budget's unit.</summary>
    private double MeanObjectSize => _space.Unit == CapacityUnit.Bytes ? _sizes.MeanSize : 1;

    private long EarlierRequests => Trial.EarlierRequestsOf(_requestCount);

    public async Task<PlanResult> RunAsync()
    {
        var design = _budget is { } budget
            ? await SearchAsync(budget, RememberBest)
            : await MinimizeMemoryAsync(_request.TargetHitRatio!.Value);

        var sample = _later.SampleForEvaluation(_scenario, _requestCount, ObjectsIn(design.Budget));
        var evaluation = new HoldoutEvaluation(_space, _request.Objective, _later, sample, _scenario.Text);
        var comparing = evaluation.CompareAsync(design);
        var replayingUnlimited = evaluation.UnlimitedAsync(design);
        var (present, plan) = await comparing;

        var keepsPresent = ShouldKeepPresent(design, present, plan);
        if (keepsPresent)
        {
            design = _space.Present(design.Budget);
            plan = present;
        }

        var changes = keepsPresent ? [] : await evaluation.ChangesAsync(design);
        var unlimited = await replayingUnlimited;
        var curve = _request.WithCurve ? await evaluation.CurveAsync(design) : [];

        var objective = Units.NameOf(_request.Objective);
        var budgetText = Units.FormatExact(CapacityOf(design.Budget));
        return new PlanResult(objective, budgetText, EarlierRequests, present.Result.Requests, present, plan, unlimited)
        {
            KeepsPresent = keepsPresent,
            TargetHitRatio = _request.TargetHitRatio,
            Changes = changes,
            Curve = curve,
            Scenario = ToYaml(keepsPresent ? _scenario.Text : _space.Write(design)),
        };
    }

    private DesignSpace CreateSpace(CacheTree tree, List<Tier> tiers)
    {
        var unit = _request.Budget?.Unit ?? DefaultUnit(tree);
        if (unit == CapacityUnit.Bytes && !_sizes.HasSizes)
        {
            throw new BadInputException(
                "the trace has no object sizes, so give the budget in objects, such as --budget '1000 objects'"
            );
        }

        var constraints = _request.Constraints;
        constraints.Check(tiers);
        var bounded = tiers.ConvertAll(tier => constraints.Bound(tier, unit));
        var parameters = new ParameterChoices(tree, constraints, _sizes.Thresholds).For(bounded);
        return new DesignSpace(_scenario, unit, bounded, parameters);
    }

    /// <summary>That of the first limited cache. If there is none, bytes where the workload has sizes.</summary>
    private CapacityUnit DefaultUnit(CacheTree tree)
    {
        var limited = Array.Find(tree.Caches, cache => !cache.Settings.Capacity.IsUnlimited);
        if (limited is not null)
            return limited.Settings.Capacity.Unit;
        return _sizes.HasSizes ? CapacityUnit.Bytes : CapacityUnit.Objects;
    }

    private double FeasibleBudget()
    {
        var given = _request.Budget?.Amount ?? _space.PresentMemory;
        if (given is not { } budget)
        {
            throw new BadInputException(
                "give --budget or --target-hit-ratio: the scenario's capacities do not add up to a budget"
            );
        }

        string Format(double amount) => Units.Format(CapacityOf(amount));
        if (budget < _space.MinBudget)
        {
            throw new BadInputException(
                $"the pinned and bounded sizes need a budget of at least {Format(_space.MinBudget)}"
            );
        }

        var smallestObject = _space.Unit == CapacityUnit.Bytes ? _sizes.MinSize : 1;
        if (budget < smallestObject)
        {
            throw new BadInputException(
                $"a budget of {Format(budget)} holds no object. The least that holds one is {Format(smallestObject)}"
            );
        }

        return budget;
    }

    private void CheckPinsCanBeServed()
    {
        var pinned = Scenario.Read(_space.Write(_space.Present(budget: 1)));
        if (pinned.NeedsNextUse)
            throw new BadInputException("--pin: belady needs to know future requests, so no plan can use it");
    }

    private Task<CandidateDesign> SearchAsync(double budget, Action<CandidateDesign> onImproved)
    {
        var sample = _earlier.SampleForScreening(_scenario, EarlierRequests, ObjectsIn(budget));
        var search = new Search(_space, _request.Objective, sample, _earlier, onImproved, _cancel);
        return search.RunAsync(_space.Present(budget));
    }

    /// <summary>
    /// The best design depends on the budget, so a guessed design finds the budget first. The target must be met over
    /// the whole workload, as <c>run</c> counts it.
    /// </summary>
    private async Task<CandidateDesign> MinimizeMemoryAsync(double target)
    {
        var sizing = new Sizing(_space, _request.Objective, _whole, target);
        var guess = await sizing.GuessAsync(MeanObjectSize, RememberBest);
        RememberBest(guess);

        // The search gets less memory: the earlier part is shorter, and designs differ only where memory is tight.
        var searchBudget = Math.Max(_space.MinBudget, Math.Ceiling(guess.Budget * 2 / 3));
        var searched = await SearchAsync(searchBudget, onImproved: _ => { });
        var best = await sizing.MinimizeAsync(searched, guess);
        RememberBest(best);
        return best;
    }

    private bool ShouldKeepPresent(CandidateDesign design, Outcome present, Outcome plan)
    {
        var isPresentFeasible = _space.AllowsPresent() && _space.PresentMemory <= design.Budget;
        var gainsTooLittle = plan.Cost >= present.Cost * (1 - Search.MinGain);
        var isForBudget = _budget is not null;
        return isPresentFeasible && gainsTooLittle && isForBudget;
    }

    private void RememberBest(CandidateDesign design) => _best = design;

    private double ObjectsIn(double budget) => budget / MeanObjectSize;

    private Capacity CapacityOf(double amount) => new((long)amount, _space.Unit);

    /// <summary>The plan may be saved anywhere, so it names its traces by their full paths.</summary>
    private string ToYaml(ScenarioText text)
    {
        if (_traceFiles.Count == 0)
            return text.ToString();

        var fullPaths = _traceFiles.Select(path => path == "-" ? path : Path.GetFullPath(path));
        return text.WithTrace(fullPaths).ToString();
    }
}
