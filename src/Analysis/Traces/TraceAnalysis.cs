using HierCache.Simulation.Replay;
using HierCache.Simulation.Results;
using HierCache.Workloads;
using HierCache.Workloads.Statistics;

namespace HierCache.Analysis.Traces;

internal sealed record TraceAnalysis : StreamStatistics
{
    private TraceAnalysis(StreamStatistics statistics, InputResult input)
        : base(statistics) => Input = input;

    public InputResult Input { get; }

    public IReadOnlyList<string> Warnings { get; private init; } = [];

    public static TraceAnalysis Of(
        Source source,
        int maxObjects,
        Action<ReplayProgress>? progress,
        CancellationToken cancel
    )
    {
        using var reader = source.Open(new SourceContext(Seed: 1, Edges: 1, Assign: null));
        var counter = new StreamCounter(withCurve: true, maxObjects);
        var requests = 0L;
        foreach (var block in reader.Blocks(cancel))
        {
            foreach (ref readonly var access in block.Span)
                counter.Add(access.Key, access.Size, access.Time);
            progress?.Invoke(new ReplayProgress(requests += block.Length, reader.Progress));
        }

        var found = counter.Summarize();
        var input = reader.Input;
        var hasSizes = reader.Traits.HasFlag(Traits.Sizes);
        if (!hasSizes)
            found = found with { Sizes = null, LruCurve = found.LruCurve! with { ByBytes = [] } };
        return new TraceAnalysis(
            found with
            {
                Seconds = reader.Traits.HasFlag(Traits.Times) ? found.Seconds : 0,
            },
            new InputResult(input.Lines, input.Skipped, counter.SizeChanges)
        )
        {
            Warnings =
            [
                .. input.Warnings,
                .. hasSizes ? [] : (string[])[ResultBuilder.NoSizesWarning],
                .. found.SampleRate == 1
                    ? []
                    : (string[])
                        [
                            $"the trace has more than {maxObjects:N0} objects, so all but its totals are estimated from one key in {1 / found.SampleRate:N0}",
                        ],
            ],
        };
    }
}
