using HierCache.Caching;
using HierCache.Caching.Freshness;
using HierCache.Workloads;
using HierCache.Workloads.Synthetic;
using HierCache.Workloads.Traces;
using HierCache.Workloads.Traces.Columns;
using HierCache.Workloads.Traces.Input;

namespace HierCache.Scenarios;

/// <summary>Reads a scenario's <c>workload</c>.</summary>
internal static class WorkloadReader
{
    private const long MaxRequests = 1L << 50;
    private const long MaxObjects = 1L << 40;
    private const double MinLifetimeSeconds = 1e-6;

    private static readonly string[] TraceKeys = ["format", "logFormat", "columns", "timeFormat", "host"];

    private static readonly string[] Keys =
    [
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
    ];

    private static readonly string[] ProWGenKeys =
    [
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
        "stack",
    ];

    /// <param name="value">The section.</param>
    /// <param name="folder">The scenario's, where a trace's relative paths are tried first.</param>
    /// <param name="http">What the <c>http</c> section means for a trace.</param>
    public static Workload Read(Value? value, string folder, TraceOptions http)
    {
        if (value is null)
            return new Workload(Source: null);

        value.WithKeys(Keys);
        var sizeChange = value["sizeChange"]?.Choice<SizeChange>();
        var rules = http with { GoesByWholeResponses = sizeChange is SizeChange.Keep or SizeChange.Refetch };
        var source = ReadSource(value, folder, rules);
        var assign = value["assign"]?.Choice<Assignment>();
        var overlap = ReadOverlap(value["overlap"]);
        var limit = value["limit"]?.Integer(1, MaxRequests) ?? long.MaxValue;
        var lifetime = ReadLifetime(value);

        if (source is ZipfSource { Shift: > 0 } && overlap < 1)
        {
            const string Conflict = "shift and overlap both say which edge wants which object; give one of them";
            throw value.Required("overlap").Error(Conflict);
        }

        if (IsSynthetic(source) && assign == Assignment.File)
            throw value.Required("assign").Error("only a trace has files");
        return new Workload(source, assign, overlap, sizeChange) { Limit = limit, Lifetime = lifetime };
    }

    private static bool IsSynthetic(Source? source) => source is not (null or TraceSource);

    private static Source? ReadSource(Value value, string folder, TraceOptions rules)
    {
        Source? source = (value["zipf"], value["prowgen"], value["trace"]) switch
        {
            (null, null, null) => null,
            ({ } zipf, null, null) => ReadZipf(zipf),
            (null, { } prowgen, null) => ReadProWGen(prowgen),
            (null, null, { } trace) => new TraceSource(ReadFiles(trace, folder), ReadTraceOptions(value, rules)),
            _ => throw value.Error("give only one of zipf, prowgen and trace"),
        };

        var traceKey = Array.Find(TraceKeys, key => value[key] is not null);
        if (traceKey is not null && IsSynthetic(source))
            throw value.Required(traceKey).Error("this describes a trace, and the workload is not one");
        return source;
    }

    private static Lifetime ReadLifetime(Value value)
    {
        var lifetime = (value["updatePeriod"], value["ttl"]) switch
        {
            (null, null) => Lifetime.Forever,
            ({ } period, null) => new Lifetime(period.Seconds(MinLifetimeSeconds), IsPeriodic: true),
            (null, { } ttl) => new Lifetime(ttl.Seconds(MinLifetimeSeconds), IsPeriodic: false),
            _ => throw value.Error("give updatePeriod or ttl, not both"),
        };
        var uncacheable = value["uncacheable"]?.Share() ?? 0;
        return lifetime with { Uncacheable = uncacheable };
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

    private static ZipfSource ReadZipf(Value value)
    {
        value.WithKeys("objects", "alpha", "requests", "rate", "shift", "size");
        var objects = value.Required("objects").Integer(1, MaxObjects);
        var alpha = value.Required("alpha").Number(0, 10);
        var requests = value.Required("requests").Integer(1, MaxRequests);
        var rate = ReadRate(value);
        var shift = value["shift"]?.Integer(0, MaxObjects) ?? 0;
        var sizes = value["size"] is { } size ? ReadSizes(size) : SizeModel.Default;
        return new ZipfSource(objects, alpha, requests, rate, shift, sizes);
    }

    private static ProWGenSource ReadProWGen(Value value)
    {
        value.WithKeys(ProWGenKeys);
        var sizes = ReadHeavyTailedSizes(value);
        var requests = value.Required("requests").Count(1, ProWGenSource.MaxRequests);
        var unique = value["unique"]?.Share() ?? 0.3;
        var oneTimers = value["oneTimers"]?.Share() ?? 0.7;
        var alpha = value["alpha"]?.Number(0, 10) ?? 0.8;
        var source = new ProWGenSource(requests, unique, oneTimers, alpha, sizes)
        {
            RatePerEdge = ReadRate(value),
            Correlation = value["correlation"]?.Number(-1, 1) ?? 0,
            Locality = value["locality"]?.Share() ?? 0.1,
            StackDepth = value["stack"]?.Count(1, 100_000) ?? 1000,
        };
        if (source.WhyImpossible() is { } cause)
            throw value.Error(cause);
        return source;
    }

    private static double ReadRate(Value source) => source["rate"]?.Number(1e-9, 1e9) ?? 1;

    private static HeavyTailedSizes ReadHeavyTailedSizes(Value value)
    {
        var body = value["size"] is { } size ? ReadSizes(size) : HeavyTailedSizes.DefaultBody;
        var tailStart = value["tailStart"]?.Bytes(1, Request.MaxSize) ?? 10_000;
        var tailShare = value["tailShare"]?.Share() ?? 0.2;
        var tailIndex = value["tailIndex"]?.Number(0.1, 10) ?? 1.3;
        var maxSize = value["maxSize"]?.Bytes(1, Request.MaxSize) ?? 50_000_000;
        return new HeavyTailedSizes(body, tailStart, tailShare, tailIndex, maxSize);
    }

    private static SizeModel ReadSizes(Value value)
    {
        if (value.Node is Scalar)
            return new SizeModel(value.Bytes(1, Request.MaxSize));

        value.WithKeys("median", "sigma");
        var median = value.Required("median").Bytes(1, Request.MaxSize);
        var sigma = value.Required("sigma").Number(0, 5);
        return new SizeModel(median, sigma);
    }

    private static List<TraceFile> ReadFiles(Value value, string folder)
    {
        var entries = value.OneOrMore;
        if (entries.Count is 0 or > TraceSource.MaxFiles)
            throw value.Error($"give from 1 to {TraceSource.MaxFiles:N0} files");
        if (entries.Count(entry => entry.Text == TraceFile.StandardInput) > 1)
            throw value.Error("standard input can be read only once");
        return [.. entries.SelectMany(entry => Folders.FilesAt(ResolvePath(entry, folder)))];
    }

    // A path from the command line starts at the working folder. One in a file is tried beside that file first.
    private static string ResolvePath(Value entry, string folder)
    {
        var isFromOption = entry.Node.Source.StartsWith("--", StringComparison.Ordinal);
        if (isFromOption)
            return entry.Text;

        var besideScenario = Path.Combine(folder, entry.Text);
        return Path.Exists(besideScenario) ? besideScenario : entry.Text;
    }

    private static TraceOptions ReadTraceOptions(Value value, TraceOptions rules)
    {
        var fields = Enum.GetValues<Field>();
        var columns = value["columns"]?.WithKeys([.. fields.Select(FieldExtensions.OptionName)]);
        var format = value["format"]?.Choice(TraceFormats.Names);
        var columnByField = columns is null ? null : ReadColumns(columns, fields);
        if (format is not null && value["logFormat"] is { } logFormat)
            throw logFormat.Error("give either format or logFormat, not both");
        return rules with
        {
            Format = format,
            LogFormat = value["logFormat"]?.Text,
            Columns = columnByField,
            TimeFormat = value["timeFormat"]?.Text,
        };
    }

    private static Dictionary<Field, string> ReadColumns(Value value, Field[] fields)
    {
        var columns = new Dictionary<Field, string>();
        foreach (var field in fields)
        {
            if (value[field.OptionName()] is { } column)
                columns[field] = column.Text;
        }

        return columns;
    }
}
