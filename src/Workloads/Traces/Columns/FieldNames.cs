namespace HierCache.Workloads.Traces.Columns;

/// <summary>Recognises fields by the names that logs give their columns.</summary>
internal static class FieldNames
{
    private const string ElasticsearchDocument = "_source.";

    // As in sent_http_vary, resp_headers.Vary and sc(Vary). What the origin said comes before what a cache passed on.
    private static readonly string[] ResponsePrefixes =
    [
        "upstreamhttp",
        "senthttp",
        "respheaders",
        "responseheaders",
        "httpresponseheaders",
        "resphttp",
        "resp",
        "response",
        "sc",
        "",
    ];

    // In lower case without punctuation. Where a log has several of a field's names, the earliest here wins.
    private static readonly Dictionary<Field, string> NamesByField = new()
    {
        [Field.Key] = """
            requesturi clientrequesturi csuri url requesturl urlfull urloriginal httpurl httptarget uri csuristem
            clientrequestpath requestpath reqpath urlpath xenvoyoriginpath path cachekey key anonymizedkey
            hashedhostpathquery hashedpathquery hashedhostandpath objectid objid object obj itemid item resource
            filename file id
            """,
        [Field.Size] = """
            bodybytessent bodybytessize edgeresponsebodybytes edgeresponsebytes httpresponsebodybytes
            httpresponsebodysize httpresponsebytes responsebodysize respbodysize clientrespbodysizewrite scbytes size
            bytes sizebytes sizeinbytes bytessent sentbytes responsesize responsebytes downstreamcontentsize valuesize
            filesize rspcontentlen senthttpcontentlength contentlength sccontentlen networkbyteswritten destinationbytes
            totalbytes length
            """,
        [Field.Time] = """
            edgestarttimestamp reqtimesec msec requestdatetime timestamp ts timeiso8601 timelocal datetime optime
            startutc starttime timestart unixtime relativeunix epoch clocktime time timestampms timegenerated
            timegeneratedutc requesttimestamp startedat
            """,
        [Field.Client] = """
            clientip cip cliip remoteip remoteaddr clientaddr clientaddress sourceip sourceaddress requestip clienthost
            remotehost remote client clientid xforwardedfor httpxforwardedfor downstreamremoteaddress clientdomain
            sourcedomain ip ipaddress userid user
            """,
        [Field.Edge] = """
            edge xedgelocation edgecolocode edgecoloid edgelocation colo pop serverdatacenter datacenter datacentre dc
            fastlydatacenter fastlyserver site location
            """,
        [Field.Method] = """
            csmethod clientrequestmethod requestmethod httprequestmethod reqmethod httpmethod requestverb method verb
            operation op
            """,
        [Field.Status] = """
            edgeresponsestatus scstatus downstreamstatus elbstatuscode elbresponsecode httpresponsestatuscode status
            statuscode httpstatus httpstatuscode responsecode responsestatus response code
            """,
        [Field.Host] = """
            cacheidentifier xhostheader hostheader cshost originalhost clientrequesthost requesthost reqhost httphost
            requestheadershost reqheadershost authority urldomain vhost host domain destinationdomain servername
            bucketname
            """,
        [Field.Query] = "csuriquery querystring querystr requestquery query args urlquery uriquery qs",
        [Field.Date] = "date day",
        [Field.Request] = "request requestline",
        [Field.KeySize] = "keysize",
        [Field.Count] = "opcount",
        [Field.FromClient] = "fastlyisedge isreceivedfromclient",
        [Field.SampleInterval] = "sampleinterval samplinginterval samplerate samplingrate sampleratio samplingratio",
        [Field.CacheStatus] = $"""
            upstreamcachestatus cachecachestatus xedgeresponseresulttype xedgeresulttype responseresulttype resulttype
            responsestate fastlyinfostate cachestate cacheresult varnishhandling varnishhitmiss
            {ResponseHeader("cachestatus")} {ResponseHeader("xcache")} {ResponseHeader("xcachestatus")}
            {ResponseHeader("cfcachestatus")} cache cachehit
            """,
        // Not is_cacheable: in Fastly's format for Datadog it is false even for HIT-CLUSTER.
        [Field.Cacheable] = "cacheable",
        [Field.CacheControl] = ResponseHeader("cachecontrol"),
        [Field.Expires] = ResponseHeader("expires"),
        [Field.Ttl] = "ttl cachettl objttl maxagesec maxage",
        [Field.SetCookie] = ResponseHeader("setcookie"),
        [Field.Range] = string.Join(' ', HeaderColumn.NamesOf("range")),
        [Field.ContentRange] = SentHeader("contentrange"),
        [Field.RangeStart] = "scrangestart rangestart",
        [Field.RangeEnd] = "scrangeend rangeend",
        [Field.ObjectSize] = "objectsize objsize",
        [Field.ContentEncoding] = ResponseHeader("contentencoding"),
        [Field.Vary] = ResponseHeader("vary"),
    };

    private static readonly Dictionary<string, (Field Field, int Rank)> FieldByName = IndexByName();

    // In nested JSON, a status or a size under one of these describes something other than the client's request.
    private static readonly string[] UnrelatedParents =
    [
        "upstream",
        "origin",
        "headers",
        "tls",
        "agent",
        "log",
        "kubernetes",
        "container",
        "trace",
        "user",
        "host",
        "destination",
        "geo",
        "cloud",
        "process",
    ];

    // In the Elastic Common Schema, these count what the client sent, or both directions.
    private static readonly string[] UnrelatedSizes = ["source.bytes", "client.bytes", "network.bytes"];

    public static string Normalize(string name) => string.Concat(name.Where(char.IsLetterOrDigit)).ToLowerInvariant();

    /// <summary>
    /// The field, and the name's rank among that field's names. A nested name such as <c>properties.pop</c> is tried
    /// whole, and then without each of its parents in turn.
    /// </summary>
    public static (Field Field, int Rank)? Recognize(string name)
    {
        // Without its punctuation, this would be taken for the schema's "source", which is the client.
        if (name.StartsWith(ElasticsearchDocument, StringComparison.Ordinal))
            return Recognize(name[ElasticsearchDocument.Length..]);
        if (UnrelatedSizes.Contains(name))
            return null;

        // Azure's Log Analytics appends a column's type.
        if (name is [_, .., '_', 's' or 'd' or 'b'] && Recognize(name[..^2]) is { Field: not Field.Time } untyped)
            return untyped;

        var parts = Array.ConvertAll(name.Split('.'), Normalize);
        for (var depth = 0; depth < parts.Length; depth++)
        {
            var rest = string.Concat(parts[depth..]);
            if (FieldByName.TryGetValue(rest, out var known))
                return IsOfRequest(known.Field, parts[..depth], rest) ? null : known;
            if (UnrelatedParents.Any(parts[depth].Contains))
                break;
        }

        return null;
    }

    public static bool IsKnown(string name) => Recognize(name) is not null;

    // A request has a size and a Cache-Control of its own.
    private static bool IsOfRequest(Field field, string[] parents, string name) =>
        field is Field.Size or Field.CacheControl or Field.ContentEncoding
        && parents.Any(parent => parent is "request" or "req")
        && !name.Contains("resp")
        && !name.Contains("sent");

    private static string ResponseHeader(string header) =>
        string.Join(' ', ResponsePrefixes.Select(prefix => prefix + header));

    // A cache that fetches slices gets other ranges from its origin than it sends.
    private static string SentHeader(string header) =>
        string.Join(' ', ResponsePrefixes.Skip(1).Select(prefix => prefix + header));

    private static Dictionary<string, (Field Field, int Rank)> IndexByName()
    {
        var index = new Dictionary<string, (Field Field, int Rank)>();
        foreach (var (field, names) in NamesByField)
        {
            foreach (var (rank, name) in names.ReplaceLineEndings(" ").Split(' ').Index())
                index.Add(name, (field, rank));
        }

        return index;
    }
}
