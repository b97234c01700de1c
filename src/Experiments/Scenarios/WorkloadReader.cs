using HierCache.Caching;
using HierCache.Caching.Freshness;
using HierCache.Workloads;
using HierCache.Workloads.Synthetic;
using HierCache.Workloads.Traces;
using HierCache.Workloads.Traces.Input;

namespace HierCache.Experiments.Scenarios;

internal static class WorkloadReader
{
    private const long MaxRequests = 1L << 50;
    private static readonly string[] TraceKeys = ["format", "timeFormat"];

    public static Workload Read(Value value, string folder)
    {
        value.WithKeys(["zipf", "trace", .. TraceKeys, "assign", "overlap", "sizeChange", "updatePeriod", "ttl"]);
        var workload = new Workload(ReadSource(value, folder), value["assign"]?.Choice<Assignment>(), ReadOverlap(value["overlap"]), value["sizeChange"]?.Choice(["keep", "refetch"]) == "refetch")
        {
            Lifetime = (value["updatePeriod"], value["ttl"]) switch
            {
                (null, null) => Lifetime.Forever,
                ({ } period, null) => new Lifetime(period.Seconds(min: 1e-6), IsPeriodic: true),
                (null, { } ttl) => new Lifetime(ttl.Seconds(min: 1e-6), IsPeriodic: false),
                _ => throw value.Error("give updatePeriod or ttl, not both"),
            },
        };
        if (workload is { Source: ZipfSource { Shift: > 0 }, Overlap: < 1 })
            throw value.Required("overlap").Error("shift and overlap both say which edge wants which object; give one of them");
        if (workload is { Source: not (null or TraceSource), Assign: Assignment.File })
            throw value.Required("assign").Error("only a trace has files");
        return workload;
    }

    private static Source? ReadSource(Value value, string folder)
    {
        Source? source = (value["zipf"], value["trace"]) switch
        {
            (null, null) => null,
            ({ } zipf, null) => ReadZipf(zipf),
            (null, { } trace) => new TraceSource(ReadFiles(trace, folder), ReadTraceOptions(value)),
            _ => throw value.Error("give only one of zipf and trace"),
        };
        if (source is not (null or TraceSource) && TraceKeys.Select(key => value[key]).FirstOrDefault(given => given is not null) is { } stray)
            throw stray.Error("this describes a trace, and the workload is not one");
        return source;
    }

    private static double ReadOverlap(Value? value) => value?.Text switch
    {
        null or "complete" => 1,
        "partial" => 0.5,
        "none" => 0,
        var text when char.IsLetter(text[0]) => throw value.Error($"unknown name '{text}'. Write complete, partial, none or a share such as 30%"),
        _ => value.Share(),
    };

    private static ZipfSource ReadZipf(Value value) => new(
        value.WithKeys("objects", "alpha", "requests", "rate", "shift", "size").Required("objects").Whole(1, 1L << 40),
        value.Required("alpha").Number(0, 10),
        value.Required("requests").Whole(1, MaxRequests),
        value["rate"]?.Number(1e-9, 1e9) ?? 1,
        value["shift"]?.Whole(0, 1L << 40) ?? 0,
        value["size"] is { } size ? ReadSizes(size) : SizeModel.Default);

    private static SizeModel ReadSizes(Value value) => value.Node is Scalar
        ? new SizeModel(value.Bytes(1, Request.MaxSize))
        : new SizeModel(value.WithKeys("median", "sigma").Required("median").Bytes(1, Request.MaxSize), value.Required("sigma").Number(0, 5));

    private static List<TraceFile> ReadFiles(Value value, string folder)
    {
        var entries = value.OneOrMore;
        if (entries.Count is 0 or > TraceSource.MaxFiles)
            throw value.Error($"give from 1 to {TraceSource.MaxFiles:N0} files");
        if (entries.Count(entry => entry.Text == TraceFile.StandardInput) > 1)
            throw value.Error("standard input can be read only once");

        // A path from the command line starts at the working folder. One in a file is tried beside that file first.
        return [.. entries.Select(entry => new TraceFile(
            !entry.Node.Source.StartsWith("--", StringComparison.Ordinal) && Path.Combine(folder, entry.Text) is var beside && Path.Exists(beside) ? beside : entry.Text))];
    }

    private static TraceOptions ReadTraceOptions(Value value) => new(value["format"]?.Choice(TraceFormats.Names), null, value["timeFormat"]?.Text);
}
