using System.Text.Json;
using HierCache.Caching;
using HierCache.Caching.Freshness;
using HierCache.Workloads;
using HierCache.Workloads.Synthetic;
using HierCache.Workloads.Traces;
using HierCache.Workloads.Traces.Columns;
using HierCache.Workloads.Traces.Input;

namespace HierCache.Scenarios;

internal static class WorkloadReader
{
    private const long MaxRequests = 1L << 50;
    private static readonly string[] TraceKeys = ["format", "columns", "timeFormat"];

    public static Workload Read(Value value, string folder)
    {
        value.WithKeys([
            "zipf",
            "prowgen",
            "trace",
            .. TraceKeys,
            "assign",
            "overlap",
            "sizeChange",
            "updatePeriod",
            "ttl",
            "uncacheable",
            "limit",
        ]);
        var workload = new Workload(
            ReadSource(value, folder),
            value["assign"]?.Choice<Assignment>(),
            ReadOverlap(value["overlap"]),
            value["sizeChange"]?.Choice(["keep", "refetch"]) == "refetch"
        )
        {
            Limit = value["limit"]?.Whole(1, MaxRequests) ?? long.MaxValue,
            Lifetime = (value["updatePeriod"], value["ttl"]) switch
            {
                (null, null) => Lifetime.Forever,
                ({ } period, null) => new Lifetime(period.Seconds(min: 1e-6), IsPeriodic: true),
                (null, { } ttl) => new Lifetime(ttl.Seconds(min: 1e-6), IsPeriodic: false),
                _ => throw value.Error("give updatePeriod or ttl, not both"),
            } with
            {
                Uncacheable = value["uncacheable"]?.Share() ?? 0,
            },
        };
        if (workload is { Source: ZipfSource { Shift: > 0 }, Overlap: < 1 })
            throw value
                .Required("overlap")
                .Error("shift and overlap both say which edge wants which object; give one of them");
        if (workload is { Source: not (null or TraceSource), Assign: Assignment.File })
            throw value.Required("assign").Error("only a trace has files");
        return workload;
    }

    private static Source? ReadSource(Value value, string folder)
    {
        Source? source = (value["zipf"], value["prowgen"], value["trace"]) switch
        {
            (null, null, null) => null,
            ({ } zipf, null, null) => ReadZipf(zipf),
            (null, { } prowgen, null) => ReadProWGen(prowgen),
            (null, null, { } trace) => new TraceSource(ReadFiles(trace, folder), ReadTraceOptions(value)),
            _ => throw value.Error("give only one of zipf, prowgen and trace"),
        };
        if (
            source is not (null or TraceSource)
            && TraceKeys.Select(key => value[key]).FirstOrDefault(given => given is not null) is { } stray
        )
            throw stray.Error("this describes a trace, and the workload is not one");
        return source;
    }

    private static double ReadOverlap(Value? value) =>
        value?.Text switch
        {
            null or "complete" => 1,
            "partial" => 0.5,
            "none" => 0,
            var text when char.IsLetter(text[0]) => throw value.Error(
                $"unknown name '{text}'. Write complete, partial, none or a share such as 30%"
            ),
            _ => value.Share(),
        };

    private static ZipfSource ReadZipf(Value value) =>
        new(
            value
                .WithKeys("objects", "alpha", "requests", "rate", "shift", "size")
                .Required("objects")
                .Whole(1, 1L << 40),
            value.Required("alpha").Number(0, 10),
            value.Required("requests").Whole(1, MaxRequests),
            value["rate"]?.Number(1e-9, 1e9) ?? 1,
            value["shift"]?.Whole(0, 1L << 40) ?? 0,
            value["size"] is { } size ? ReadSizes(size) : SizeModel.Default
        );

    private static ProWGenSource ReadProWGen(Value value)
    {
        value.WithKeys(
            "requests",
            "unique",
            "oneTimers",
            "alpha",
            "rate",
            "size",
            "tailIndex",
            "tailStart",
            "tailShare",
            "maxSize",
            "correlation",
            "locality",
            "stack"
        );
        var sizes = new HeavyTailedSizes(
            value["size"] is { } size ? ReadSizes(size) : HeavyTailedSizes.DefaultBody,
            value["tailStart"]?.Bytes(1, Request.MaxSize) ?? 10_000,
            value["tailShare"]?.Share() ?? 0.2,
            value["tailIndex"]?.Number(0.1, 10) ?? 1.3,
            value["maxSize"]?.Bytes(1, Request.MaxSize) ?? 50_000_000
        );
        var source = new ProWGenSource(
            value.Required("requests").Count(1, ProWGenSource.MaxRequests),
            value["unique"]?.Share() ?? 0.3,
            value["oneTimers"]?.Share() ?? 0.7,
            value["alpha"]?.Number(0, 10) ?? 0.8,
            sizes
        )
        {
            RatePerEdge = value["rate"]?.Number(1e-9, 1e9) ?? 1,
            Correlation = value["correlation"]?.Number(-1, 1) ?? 0,
            Locality = value["locality"]?.Share() ?? 0.1,
            StackDepth = value["stack"]?.Count(1, 100_000) ?? 1000,
        };
        return source.Contradiction is { } cause ? throw value.Error(cause) : source;
    }

    private static SizeModel ReadSizes(Value value) =>
        value.Node is Scalar
            ? new SizeModel(value.Bytes(1, Request.MaxSize))
            : new SizeModel(
                value.WithKeys("median", "sigma").Required("median").Bytes(1, Request.MaxSize),
                value.Required("sigma").Number(0, 5)
            );

    private static List<TraceFile> ReadFiles(Value value, string folder)
    {
        var entries = value.OneOrMore;
        if (entries.Count is 0 or > TraceSource.MaxFiles)
            throw value.Error($"give from 1 to {TraceSource.MaxFiles:N0} files");
        if (entries.Count(entry => entry.Text == TraceFile.StandardInput) > 1)
            throw value.Error("standard input can be read only once");

        // A path from the command line starts at the working folder. One in a file is tried beside that file first.
        return
        [
            .. entries.Select(entry => new TraceFile(
                !entry.Node.Source.StartsWith("--", StringComparison.Ordinal)
                && Path.Combine(folder, entry.Text) is var beside
                && Path.Exists(beside)
                    ? beside
                    : entry.Text
            )),
        ];
    }

    private static TraceOptions ReadTraceOptions(Value value)
    {
        var fields = Enum.GetValues<Field>()
            .ToDictionary(field => JsonNamingPolicy.CamelCase.ConvertName(field.ToString()));
        var columns = value["columns"]?.WithKeys([.. fields.Keys]);
        return new TraceOptions(
            value["format"]?.Choice(TraceFormats.Names),
            columns is null
                ? null
                : fields
                    .Where(field => columns[field.Key] is not null)
                    .ToDictionary(field => field.Value, field => columns.Required(field.Key).Text),
            value["timeFormat"]?.Text
        );
    }
}
