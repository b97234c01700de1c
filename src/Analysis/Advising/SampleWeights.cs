using HierCache.Simulation.Results;
using HierCache.Workloads.Sampling;

namespace HierCache.Analysis.Advising;

/// <summary>
/// Turns the misses of a sample into hit ratios of all traffic. A sample's own hit ratio depends on whether the few
/// most popular objects happen to be in it, but its misses hardly do. So each of them stands for as many as each of its
/// real misses did.
/// </summary>
internal sealed class SampleWeights
{
    // With few real misses their share is mere chance, so this many are added at the sample's rate.
    private const double PriorMisses = 20;

    private readonly ServedTraffic _served;
    private readonly double _ofRequest;
    private readonly double _ofByte;

    /// <param name="counted">The sampled requests on which designs are compared.</param>
    /// <param name="rate">The sample's.</param>
    public SampleWeights(ReadOnlySpan<SampledRequest> counted, double rate)
    {
        var sampled = default(ServedTraffic);
        foreach (var request in counted)
        {
            _served += request.StandsFor;
            sampled += ServedTraffic.Of(request.Access.Traffic, request.AskedOrigin);
        }

        var priorBytes = PriorMisses * sampled.All.Bytes / counted.Length;
        _ofRequest = (_served.Missed.Requests + (PriorMisses / rate)) / (sampled.Missed.Requests + PriorMisses);
        _ofByte = (_served.Missed.Bytes + (priorBytes / rate)) / (sampled.Missed.Bytes + priorBytes);
    }

    /// <summary>Of all requests, sampled or not.</summary>
    public HitRatios Measured => HitRatiosWith(_served.Missed.Requests, _served.Missed.Bytes);

    public HitRatios Of(RunResult replay) =>
        HitRatiosWith(replay.Origin.Requests * _ofRequest, replay.Origin.Bytes * _ofByte);

    private static double ShareLeft(double part, long whole) => Math.Clamp(1 - (part / Math.Max(1, whole)), 0, 1);

    private HitRatios HitRatiosWith(double missedRequests, double missedBytes) =>
        new(ShareLeft(missedRequests, _served.All.Requests), ShareLeft(missedBytes, _served.All.Bytes));
}
