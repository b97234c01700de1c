using System.IO.Hashing;
using System.Text.Json;
using HierCache.Caching;
using HierCache.Workloads.Traces.Columns;

namespace HierCache.Workloads.Traces;

/// <summary>
/// What the files of one trace share while it is read: the options, the time parser, the site names, the counts of
/// lines, and notes on how they were read.
/// </summary>
internal sealed class TraceContext(TraceOptions options)
{
    private const int MaxSiteNameBytes = 256;

    private readonly Dictionary<ulong, ushort> _siteIdByHash = [];
    private readonly long[] _skipped = new long[Enum.GetValues<SkipReason>().Length];

    private readonly bool _keepsText = options.Routes is not null || options.KeepsQueries;
    private readonly bool _ignoresHost = options.IgnoresHost;
    private readonly HostCounts _hosts = new();

    private readonly List<string> _formats = [];
    private readonly SortedDictionary<Field, string> _fields = [];
    private readonly List<string> _warnings = [];
    private string? _sampleKey;

    // The first two are enough for the warning.
    private readonly List<string> _unusedDomains = [];

    // The skipped line that the warning shows.
    private (SkipReason Reason, string Text)? _example;

    public TraceOptions Options => options;

    public TimeParser Times { get; } = new(options.TimeFormat);

    public List<string> Sites { get; } = [];

    public IReadOnlyList<string> Formats => _formats;

    public long Lines { get; set; }

    /// <summary>What the lines were packed in, from the outside in.</summary>
    public List<string> Layers { get; } = [];

    /// <summary>The request headers that parsers are to look for.</summary>
    public IReadOnlyList<string> Headers { get; } = options.Routes?.Headers ?? [];

    /// <summary>Gives the entry the key of a URL or of any other name, and its text if that is wanted.</summary>
    public void SetKey(ref Entry entry, ReadOnlySpan<byte> host, ReadOnlySpan<byte> name)
    {
        ObjectKey.SplitWholeUrl(ref host, ref name);
        if (_ignoresHost)
            host = [];
        _hosts.Add(host, name);
        entry.Key = host.IsEmpty ? ObjectKey.OfName(name) : ObjectKey.OfUrl(host, name);
        if (_keepsText)
            entry.Request = TextOf(host, name);
        _sampleKey ??= KeyText(host, name);
    }

    /// <summary>Where files differ on a field, the first one's is shown.</summary>
    public void NoteFormat(string format, IReadOnlyDictionary<Field, string> fields)
    {
        if (!_formats.Contains(format))
            _formats.Add(format);
        foreach (var (field, source) in fields)
            NoteField(ShownAs(field), source);

        // A request line gives the key, and a lone date the time.
        Field ShownAs(Field field) =>
            field switch
            {
                Field.Request => Field.Key,
                Field.Date when !fields.ContainsKey(Field.Time) => Field.Time,
                _ => field,
            };
    }

    public void NoteField(Field field, string source)
    {
        if (field != Field.Host || !_ignoresHost)
            _fields.TryAdd(field, source);
    }

    /// <summary>Where the lines show that a field is in another column than the names suggested.</summary>
    public void CorrectField(Field field, string source)
    {
        _fields.Remove(field);
        NoteField(field, source);
    }

    /// <summary>Once, however many files have the same fault.</summary>
    public void Warn(string warning)
    {
        if (!_warnings.Contains(warning))
            _warnings.Add(warning);
    }

    /// <summary>A name in a line that may be the host, but is not in the key.</summary>
    public void NoteUnusedDomain(ReadOnlySpan<byte> domain)
    {
        var name = LogText.Excerpt(domain);
        if (_unusedDomains.Count < 2 && !_unusedDomains.Contains(name))
            _unusedDomains.Add(name);
    }

    /// <summary>The site's index in <see cref="Sites"/>, where it is added if it is new.</summary>
    public ushort SiteId(ReadOnlySpan<byte> name)
    {
        var hash = XxHash3.HashToUInt64(name);
        if (_siteIdByHash.TryGetValue(hash, out var id))
            return id;
        if (Sites.Count > ushort.MaxValue)
            throw new BadInputException($"the edge column has more than {Sites.Count:N0} different values, the limit");

        id = (ushort)Sites.Count;
        Sites.Add(LogText.Decode(name[..Math.Min(name.Length, MaxSiteNameBytes)]));
        _siteIdByHash[hash] = id;
        return id;
    }

    public void CountSkipped(SkipReason reason, EntryReader file)
    {
        _skipped[(int)reason]++;
        if (reason.NeedsWarning() && IsBetterExample(reason))
            _example = (reason, file.Describe());
    }

    public long SkippedFor(SkipReason reason) => _skipped[(int)reason];

    public InputSummary Summarize(IEnumerable<string> warnings)
    {
        var reasons = Enum.GetValues<SkipReason>().Where(reason => SkippedFor(reason) > 0).ToList();
        if (_example is { } example)
        {
            var warned = reasons.FindAll(SkipReasons.NeedsWarning);
            var total = warned.Sum(SkippedFor);
            var counts = string.Join(", ", warned.Select(reason => $"{SkippedFor(reason):N0} {Explain(reason)}"));
            var first = $"The first {Explain(example.Reason)} is {example.Text}";
            warnings = warnings.Prepend($"skipped {total:N0} of {Lines:N0} lines ({counts}). {first}");
        }

        if (_hosts.Warning is { } mixedHosts)
            warnings = warnings.Append(mixedHosts);
        if (_unusedDomains is [var one, var another] && !_ignoresHost)
        {
            warnings = warnings.Append(
                $"the lines end with names such as {one} and {another}, which are not in the key. "
                    + "If they are the hosts, give the log's format with --log-format, "
                    + "and unless their variable is $host, name it with --columns host=VARIABLE"
            );
        }

        var fields = _fields.ToDictionary(pair => pair.Key.OptionName(), pair => pair.Value);
        return new InputSummary(Lines, reasons.ToDictionary(NameOf, SkippedFor), [.. warnings, .. _warnings])
        {
            Description = new TraceDescription(string.Join(", ", _formats), fields, _sampleKey)
            {
                Layers = [.. Layers],
            },
        };
    }

    private static string KeyText(ReadOnlySpan<byte> host, ReadOnlySpan<byte> target) =>
        ObjectKey.NormalizeHost(LogText.Excerpt(host)) + LogText.Excerpt(target);

    private static string NameOf(SkipReason reason) => JsonNamingPolicy.CamelCase.ConvertName(reason.ToString());

    private static string Explain(SkipReason reason) =>
        reason switch
        {
            SkipReason.Method => "with a method other than GET",
            SkipReason.Shield => "logged again by a shield",
            SkipReason.Status => "with a status that is not cached",
            SkipReason.NoSize => "with no known size",
            SkipReason.Columns => "with the wrong number of columns",
            _ => "malformed",
        };

    private LoggedRequest? TextOf(ReadOnlySpan<byte> host, ReadOnlySpan<byte> target)
    {
        var isWanted = options.Routes is not null || target.Contains((byte)'?');
        if (!isWanted || target is not [(byte)'/', ..])
            return null;

        var name = ObjectKey.NormalizeHost(LogText.Decode(host));
        return new LoggedRequest(name, LogText.Decode(target), new string?[Headers.Count]);
    }

    // A line that could not be read matters more than one that the replay rules leave out.
    private bool IsBetterExample(SkipReason reason) =>
        _example is not { } current || (reason.IsUnreadable() && !current.Reason.IsUnreadable());
}
