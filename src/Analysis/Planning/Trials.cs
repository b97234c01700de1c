using HierCache.Caching.Topology;
using HierCache.Scenarios;
using HierCache.Simulation.Sweeps;

namespace HierCache.Analysis.Planning;

/// <summary>The stretches of a workload on which a plan replays designs.</summary>
internal sealed class Trials
{
    private readonly Scenario _scenario;
    private readonly long _accesses;
    private (double ObjectsHeld, Trial Trial)? _sampleOfLater;

    public Trials(CellRunner runner, DesignSpace space, Scenario scenario, long accesses, CancellationToken cancel)
    {
        _scenario = scenario;
        _accesses = accesses;

        Trial TrialOn(string[] part) => new(runner, space, scenario.Source, part, cancel);
        Earlier = TrialOn(Trial.FirstPart(EarlierAccesses));
        Later = TrialOn(Trial.LaterPart(accesses));
        Whole = TrialOn([]);
    }

    public Trial Earlier { get; }

    public Trial Later { get; }

    /// <summary>As <c>run</c> counts it: after the scenario's warm-up.</summary>
    public Trial Whole { get; }

    /// <summary>If so, a sample cannot decide, because it puts less load on them than the workload does.</summary>
    public bool HasLinks => Network.Of(_scenario.Tree) is not null;

    private long EarlierAccesses => Trial.EarlierAccessesOf(_accesses);

    public Trial SampleOfEarlier(double objectsHeld) =>
        Earlier.SampleForScreening(_scenario, EarlierAccesses, objectsHeld);

    public Trial CloseSampleOfEarlier(double objectsHeld) =>
        Earlier.SampleClosely(_scenario, EarlierAccesses, objectsHeld, Trial.FirstPart);

    /// <summary>The last one is kept with its replays, since several steps ask for the same.</summary>
    public Trial SampleOfLater(double objectsHeld)
    {
        if (_sampleOfLater?.ObjectsHeld != objectsHeld)
            _sampleOfLater = (objectsHeld, Later.SampleClosely(_scenario, _accesses, objectsHeld, Trial.LaterPart));
        return _sampleOfLater.Value.Trial;
    }
}
