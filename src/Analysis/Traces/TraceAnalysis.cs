using HierCache.Simulation.Replay;
using HierCache.Simulation.Results;
using HierCache.Workloads;
using HierCache.Workloads.Statistics;
using HierCache.Workloads.Traces;

namespace HierCache.Analysis.Traces;

/// <summary>The fields of <c>analyze --json</c>: a trace's statistics, and how its lines were read.</summary>
internal sealed record TraceAnalysis : StreamStatistics
{
    private TraceAnalysis(StreamStatistics statistics, InputResult input)
        : base(statistics) => Input = input;

    public InputResult Input { get; }

    public QueryCosts? Queries { get; private init; }

    public IReadOnlyList<string> Warnings { get; private init; } = [];

    public static TraceAnalysis Of(
        Source source,
        int maxObjects,
        Action<ReplayProgress>? progress,
        CancellationToken cancel
    )
    {
        var queries = new QueryCounter();
        using var reader = Open(source, queries);
        var counter = new StreamCounter(
            withCurve: true,
            maxObjects,
            sizesGrow: reader.Traits.HasFlag(Traits.Responses)
        );
        var requests = 0L;
        foreach (var block in reader.Blocks(cancel))
        {
            counter.Add(block.Span);
            requests += block.Length;
            progress?.Invoke(new ReplayProgress(requests, reader.Progress));
        }

        var statistics = WithoutUnknowns(counter.Summarize(), reader.Traits);
        var input = reader.Input;
        var warnings = input.Warnings.ToList();
        if (!reader.Traits.HasFlag(Traits.Sizes))
            warnings.Add(ResultBuilder.NoSizesWarning);
        if (statistics.SampleRate != 1)
            warnings.Add(SamplingWarning(maxObjects, statistics.SampleRate));

        var inputResult = InputResult.Of(input, counter.SizeChanges);
        return new TraceAnalysis(statistics, inputResult) { Queries = queries.Summarize(), Warnings = warnings };
    }

    private static AccessReader Open(Source source, QueryCounter queries)
    {
        if (source is not TraceSource trace)
            return source.Open(new SourceContext(Seed: 1, Edges: 1, Assign: null));

        var options = trace.Options with { KeepsQueries = true };
        return new TraceReader(trace with { Options = options }) { OnRequest = queries.Add };
    }

    /// <summary>Drops the figures that depend on sizes or on times, if the trace has none.</summary>
    private static StreamStatistics WithoutUnknowns(StreamStatistics statistics, Traits traits)
    {
        if (!traits.HasFlag(Traits.Sizes))
        {
            var byObjectsOnly = statistics.LruCurve! with { ByBytes = [] };
            statistics = statistics with { Sizes = null, LruCurve = byObjectsOnly };
        }

        if (!traits.HasFlag(Traits.Times))
            statistics = statistics with { Seconds = 0 };
        return statistics;
    }

    private static string SamplingWarning(int maxObjects, double sampleRate)
    {
        var keysPerSample = 1 / sampleRate;
        return $"the trace has more than {maxObjects:N0} objects, "
            + $"so all but its totals are estimated from one key in {keysPerSample:N0}";
    }
}
