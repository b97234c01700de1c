using HierCache.Caching;
using HierCache.Caching.Storage;
using HierCache.Caching.Topology;
using HierCache.Scenarios;
using HierCache.Simulation.Replay;
using HierCache.Simulation.Sweeps;
using HierCache.Workloads.Traces;

namespace HierCache.Analysis.Planning;

/// <summary>Chooses a design on the earlier two thirds of a workload, and evaluates it on the rest.</summary>
internal sealed class Planner
{
    private readonly Scenario _scenario;
    private readonly PlanRequest _request;
    private readonly CancellationToken _cancel;
    private readonly double _scale;
    private readonly IReadOnlyList<string> _traceFiles;
    private readonly WorkloadProfile _workload;
    private readonly List<string> _warnings;
    private readonly SizeSample _sizes;
    private readonly DesignSpace _space;
    private readonly Trials _trials;
    private readonly WriteBound? _writeBound;

    /// <summary>Null unless the plan is for a target hit ratio.</summary>
    private readonly Medium? _minimized;

    private CandidateDesign? _best;

    public Planner(Scenario scenario, PlanRequest request, CellRunner runner, CancellationToken cancel)
    {
        _request = request;
        _cancel = cancel;
        _scale = runner.Scale;
        _traceFiles = scenario.Source is TraceSource trace ? [.. trace.GivenPaths] : [];
        _scenario = runner.WithTraceInMemory(scenario, cancel);

        var totals = ReplayPlan.TotalsOf(_scenario, cancel);
        var accesses = Math.Min(totals.Requests, _scenario.Workload.Limit);
        _workload = WorkloadProfile.Of(_scenario, accesses, cancel);
        _warnings = Evidence.Check(_workload, request.IsForced);

        var tree = _scenario.Tree.Resolve(totals.DistinctBytes);
        var tiers = Tier.Of(_scenario, tree);
        _sizes = SizeSample.Of(_scenario, cancel);
        var budgets = new Budgets(request, tree, tiers, _sizes);
        _space = CreateSpace(tree, tiers, budgets);
        _minimized = budgets.Minimized;
        CheckPinsCanBeServed();

        _trials = new Trials(runner, _space, _scenario, accesses, cancel);
        if (request.MaxDiskWrites is { } bytesPerDay)
        {
            WriteBound.CheckWorkload(_sizes);
            _writeBound = new WriteBound(bytesPerDay, _space, _trials.Whole, _trials.Later);
        }
    }

    /// <summary>As YAML; null until a design has been tried.</summary>
    public string? BestSoFar => _best is null ? null : ToYaml(_space.Write(_best));

    public async Task<PlanResult> RunAsync()
    {
        var found = _minimized is { } medium ? await MinimizeAsync(medium) : await SearchWithinBudgetsAsync();

        // Every outcome needs this long replay, so it runs beside the samples that come first.
        var replaying = _trials.Later.ReplayAsync(found);
        var pruned = await PruneAsync(found);
        var design = _request.KeepsSpareRoom ? pruned : await TrimAsync(pruned);
        RememberBest(design);

        var builder = new PlanResultBuilder(_request, _space, _scenario.Text, _workload, _trials, _writeBound, ToYaml);
        var plan = await builder.BuildAsync(design, found, SampleFor(design));
        await replaying;
        return plan with { Minimized = _minimized, Warnings = _warnings };
    }

    private DesignSpace CreateSpace(CacheTree tree, List<Tier> tiers, Budgets budgets)
    {
        var constraints = _request.Constraints;
        constraints.Check(tiers);
        budgets.Check();
        budgets.CheckUnits(_scenario.Tree);

        var boundsWrites = _request.MaxDiskWrites is not null;
        var parameters = new ParameterChoices(tree, constraints, _sizes.Thresholds, boundsWrites).For(tiers);
        var memory = budgets.SpaceOf(Medium.Memory);
        var disk = budgets.SpaceOf(Medium.Disk);
        return new DesignSpace(_scenario, memory, disk, tiers, parameters);
    }

    private void CheckPinsCanBeServed()
    {
        var pinned = Scenario.Read(_space.Write(_space.Present()));
        if (pinned.NeedsNextUse)
            throw new BadInputException("--pin: belady needs to know future requests, so no plan can use it");
    }

    private async Task<CandidateDesign> SearchWithinBudgetsAsync()
    {
        var design = await SearchAsync(_space.Present(), RememberBest);
        if (_writeBound is not null)
            await _writeBound.CheckAsync(design);
        return design;
    }

    private Task<CandidateDesign> SearchAsync(CandidateDesign start, Action<CandidateDesign> onImproved)
    {
        var sample = _trials.SampleOfEarlier(ObjectsIn(start));
        var needsFullLoad = _writeBound is not null || _trials.HasLinks;
        var decider = needsFullLoad ? _trials.Earlier : _trials.CloseSampleOfEarlier(ObjectsIn(start));
        return _writeBound?.SearchAsync(CreateSearch, sample, start) ?? CreateSearch(null, null).RunAsync(start);

        Search CreateSearch(Penalty? fullPenalty, Penalty? samplePenalty) =>
            new(_space, _request.Objective, sample, decider, onImproved, _cancel)
            {
                Deadline = _request.SearchDeadline,
                FullPenalty = fullPenalty,
                SamplePenalty = samplePenalty,
            };
    }

    /// <summary>The target must be met over the whole workload, as <c>run</c> counts it.</summary>
    private async Task<CandidateDesign> MinimizeAsync(Medium medium)
    {
        var sizing = new Sizing(_space, medium, _request.Objective, _trials.Whole, _request.TargetHitRatio!.Value);
        var search = new TargetSearch(_space, medium, sizing, start => SearchAsync(start, onImproved: _ => { }));
        var objectSize = MeanObjectSize(_space[medium].Unit);
        var best = _writeBound is null
            ? await search.RunAsync(objectSize, RememberBest)
            : await search.RunAsync(objectSize, _writeBound);
        RememberBest(best);
        return best;
    }

    private Task<CandidateDesign> PruneAsync(CandidateDesign design)
    {
        var pruning = new Pruning(_space, _request.Objective, _trials.Later, SampleFor(design), MeetsLimitsAsync)
        {
            KeepsSizes = _minimized is not null,
        };
        return pruning.RunAsync(design);
    }

    private async Task<bool> MeetsLimitsAsync(CandidateDesign design)
    {
        if (_writeBound is not null && !await _writeBound.AllowsAsync(design))
            return false;
        if (_request.TargetHitRatio is not { } target)
            return true;
        return _request.Objective.HitRatioOf(await _trials.Whole.ReplayAsync(design)) >= target;
    }

    /// <summary>The earlier part has fewer objects than the workload, so it cannot show what room is spare.</summary>
    private Task<CandidateDesign> TrimAsync(CandidateDesign design)
    {
        var budgeted = _space.Media.Where(sizes => sizes.IsSized && sizes.Medium != _minimized);
        return new Trimming([.. budgeted], [SampleFor(design), _trials.Later, _trials.Whole]).RunAsync(design);
    }

    private Trial SampleFor(CandidateDesign design) => _trials.SampleOfLater(ObjectsIn(design));

    private void RememberBest(CandidateDesign design) => _best = design;

    private double MeanObjectSize(CapacityUnit unit) => unit == CapacityUnit.Bytes ? _sizes.MeanSize : 1;

    private double ObjectsIn(CandidateDesign design)
    {
        double Room(CapacitySpace sizes) => sizes.IsSized ? design[sizes.Medium].Budget : sizes.PresentCapacity ?? 0;
        return _scale * _space.Media.Sum(sizes => Room(sizes) / MeanObjectSize(sizes.Unit));
    }

    /// <summary>The plan may be saved anywhere, so it names its traces by their full paths.</summary>
    private string ToYaml(ScenarioText text)
    {
        if (_traceFiles.Count == 0)
            return text.ToString();

        var fullPaths = _traceFiles.Select(path => path == "-" ? path : Path.GetFullPath(path));
        return text.WithTrace(fullPaths).ToString();
    }
}
