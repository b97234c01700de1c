using HierCache.Workloads.Traces;

namespace HierCache.Tests.Workloads.Input;

/// <summary>Shows how a trace's files were read.</summary>
public abstract class InputTestBase : TraceTestBase
{
    private protected ReadTrace Plain => Read(SampleLog.Lines(SampleLog.Common));

    private protected static TraceSource SourceAt(string path) =>
        (TraceSource)Replays.Read("default-trace", $"workload.trace='{path}'").Source;

    /// <summary>The layers of the file that has the first entry.</summary>
    private protected static string LayersAt(string path)
    {
        using var merge = new TraceMerge(SourceAt(path));
        return string.Join(", ", merge.MoveNext().Reader.Layers);
    }
}
