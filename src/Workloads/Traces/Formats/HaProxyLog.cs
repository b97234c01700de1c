using System.Text;
using HierCache.Workloads.Traces.Columns;

namespace HierCache.Workloads.Traces.Formats;

/// <summary>
/// HAProxy's <c>option httplog</c>, with or without its syslog prefix:
/// <c>client:port [time] frontend backend/server timers status bytes ... {captured headers} "request"</c>.
/// <c>option httpslog</c> adds <c>errors sni/version/cipher</c>.
/// </summary>
internal sealed class HaProxyLog : LineParser
{
    private const string TwoHostsWarning =
        "two captured headers look like hosts, and the first was taken for the site. If that is wrong, "
        + "give --columns host=none for a log of one site, or have HAProxy capture the Host header first";

    private readonly TraceContext _context;
    private readonly Dictionary<Field, string> _fields = new()
    {
        [Field.Request] = "http_request",
        [Field.Size] = "bytes_read",
        [Field.Time] = "request_date",
        [Field.Client] = "client_ip",
        [Field.Status] = "status_code",
    };

    // HTTP/2 lines have a whole URL and HTTP/1 lines only a path. While the URLs show one host, it is the paths' too.
    private byte[] _onlyHost = [];
    private bool _hasSeenHit;
    private bool _hasUsedSni;

    public HaProxyLog(TraceContext context, IEnumerable<byte[]> sample)
    {
        _context = context;
        if (sample.Any(line => CapturesTwoHosts(line)))
            context.Warn(TwoHostsWarning);

        var hosts = sample.Select(HostInUrl).OfType<string>().Distinct().ToList();
        if (hosts.FindAll(host => host != "") is not [var only])
            return;

        _onlyHost = Encoding.UTF8.GetBytes(only);
        if (hosts.Contains(""))
            _fields[Field.Host] = "the only one in whole URLs";
    }

    public override Traits Traits => Traits.Sizes | Traits.Times | Traits.Clients | Traits.Responses;

    public override IReadOnlyDictionary<Field, string> Fields => _fields;

    public override SkipReason Parse(ReadOnlySpan<byte> line, ref Entry entry)
    {
        // HAProxy escapes any quote in a URL or a captured header.
        var openQuote = line.IndexOf(" \""u8);
        var quoted = openQuote < 0 ? [] : line[(openQuote + 2)..];
        var closeQuote = quoted.IndexOf((byte)'"');
        var openBracket = closeQuote < 0 ? -1 : line[..openQuote].IndexOf(" ["u8);
        if (openBracket < 0)
            return SkipReason.Malformed;

        var rest = line[openBracket..openQuote];
        var time = LogText.TakeWord(ref rest);
        _ = LogText.TakeWord(ref rest);
        var server = LogText.TakeWord(ref rest);
        var timers = LogText.TakeWord(ref rest);
        var status = LogText.TakeWord(ref rest);

        // With option logasap, the count so far has a plus.
        var size = LogText.TakeWord(ref rest).TrimStart((byte)'+');
        if (timers.Count((byte)'/') != 4 || !_context.Times.TryParse(time, out entry.Time))
            return SkipReason.Malformed;
        if (status.SequenceEqual("-1"u8))
            return SkipReason.Status;
        if (!LogText.TryStatus(status, out entry.Status) || !LogText.TrySize(size, out entry.Size))
            return SkipReason.Malformed;

        var target = LogText.TargetOf(quoted[..closeQuote], out var method);
        if (!LogText.IsGet(method))
            return SkipReason.Method;

        entry.Client = ObjectKey.OfClient(ClientOf(line[..openBracket]));
        var host = CapturedHost(rest);
        ObjectKey.SplitWholeUrl(ref host, ref target);
        host = host.IsEmpty ? HostOfPath(quoted[(closeQuote + 1)..]) : Watched(host);
        _context.SetKey(ref entry, host, target);
        if (server.EndsWith("/<CACHE>"u8))
            MarkHit(ref entry);
        if (entry.Status == 206)
            entry.Range = CommonLogExtras.FindRange(rest);
        return target.IsEmpty ? SkipReason.Malformed : SkipReason.None;
    }

    /// <summary>Empty for a path, and null for a line that is no GET or has captured the host.</summary>
    private static string? HostInUrl(byte[] line)
    {
        var start = line.AsSpan().IndexOf(" \"GET "u8);
        if (start < 0 || !CapturedHost(line.AsSpan(..start)).IsEmpty)
            return null;

        ReadOnlySpan<byte> request = line.AsSpan((start + 2)..);
        _ = LogText.TakeWord(ref request);
        var target = LogText.TakeWord(ref request);
        ReadOnlySpan<byte> host = [];
        ObjectKey.SplitWholeUrl(ref host, ref target);
        return ObjectKey.NormalizeHost(LogText.Decode(host));
    }

    // Even an IPv6 address has its port after a bare colon.
    private static ReadOnlySpan<byte> ClientOf(ReadOnlySpan<byte> beforeTime)
    {
        var client = beforeTime[(beforeTime.LastIndexOf((byte)' ') + 1)..];
        var colon = client.LastIndexOf((byte)':');
        return colon < 0 ? client : client[..colon];
    }

    // The log does not name its captured headers, which it writes as {one|two}.
    private static ReadOnlySpan<byte> CapturedHost(ReadOnlySpan<byte> text, ReadOnlySpan<byte> except = default)
    {
        var open = text.IndexOf((byte)'{');
        var close = text.IndexOf((byte)'}');
        var captures = open < 0 || close < open ? [] : text[(open + 1)..close];
        foreach (var capture in captures.Split((byte)'|'))
        {
            if (HostNames.IsDomain(captures[capture]) && !captures[capture].SequenceEqual(except))
                return captures[capture];
        }

        return [];
    }

    private static bool CapturesTwoHosts(ReadOnlySpan<byte> line) =>
        !CapturedHost(line, except: CapturedHost(line)).IsEmpty;

    /// <summary>Empty unless the line is of <c>option httpslog</c>, and the client named a server.</summary>
    private static ReadOnlySpan<byte> SniOf(ReadOnlySpan<byte> afterRequest)
    {
        var errors = LogText.TakeWord(ref afterRequest);
        var tls = LogText.TakeWord(ref afterRequest);
        if (errors.Count((byte)'/') != 4 || tls.Count((byte)'/') != 2)
            return [];

        var name = tls[..tls.IndexOf((byte)'/')];
        return LogText.IsAbsent(name) ? [] : name;
    }

    private ReadOnlySpan<byte> HostOfPath(ReadOnlySpan<byte> afterRequest)
    {
        // An SNI has no port, which the whole URLs of the same site may have.
        var sni = SniOf(afterRequest);
        if (sni.IsEmpty || IsOnlyHost(sni))
            return _onlyHost;

        if (!_hasUsedSni)
            _context.CorrectField(Field.Host, "ssl_fc_sni");
        _hasUsedSni = true;
        return Watched(sni);
    }

    /// <summary>Once a second host appears, a bare path could be of either.</summary>
    private ReadOnlySpan<byte> Watched(ReadOnlySpan<byte> host)
    {
        if (!IsOnlyHost(host))
            _onlyHost = [];
        return host;
    }

    private bool IsOnlyHost(ReadOnlySpan<byte> host) =>
        Ascii.EqualsIgnoreCase(HostNames.WithoutPort(host), HostNames.WithoutPort(_onlyHost));

    // Other lines are not marked as misses, so that a proxy without a cache is given no hit ratio.
    private void MarkHit(ref Entry entry)
    {
        entry.Result = LoggedResult.Hit;
        if (!_hasSeenHit)
            _context.NoteField(Field.CacheStatus, "server_name");
        _hasSeenHit = true;
    }
}
