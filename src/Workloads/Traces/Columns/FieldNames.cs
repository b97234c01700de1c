namespace HierCache.Workloads.Traces.Columns;

/// <summary>Recognises fields by the names that logs give their columns.</summary>
internal static class FieldNames
{
    // In lower case without punctuation. Where a log has several of a field's names, the earliest here wins.
    private static readonly Dictionary<Field, string> NamesByField = new()
    {
        [Field.Key] = """
            requesturi clientrequesturi csuri url requesturl urloriginal uri csuristem clientrequestpath requestpath
            urlpath path cachekey key anonymizedkey objectid objid object obj itemid item resource filename file id
            """,
        [Field.Size] = """
            objectsize objsize bodybytessent edgeresponsebodybytes edgeresponsebytes scbytes size bytes sizebytes
            sizeinbytes bytessent responsesize responsebytes downstreamcontentsize valuesize filesize contentlength
            sccontentlen length
            """,
        [Field.Time] = """
            edgestarttimestamp msec timestamp ts timeiso8601 timelocal datetime optime startutc starttime unixtime
            epoch clocktime time timestampms
            """,
        [Field.Client] = """
            clientip cip remoteip remoteaddr clientaddr clienthost remotehost client clientid ip ipaddress userid user
            """,
        [Field.Edge] = """
            edge xedgelocation edgecolocode edgelocation colo pop datacenter datacentre dc site scomputername
            """,
        [Field.Method] = "csmethod clientrequestmethod requestmethod httpmethod method verb operation op",
        [Field.Status] = """
            edgeresponsestatus scstatus downstreamstatus status statuscode httpstatus responsecode responsestatus
            response code
            """,
        [Field.Host] = "xhostheader cshost clientrequesthost requesthost httphost vhost host domain servername",
        [Field.Query] = "csuriquery querystring query args urlquery",
        [Field.Date] = "date day",
        [Field.Request] = "request requestline",
        [Field.KeySize] = "keysize",
        [Field.Count] = "opcount",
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
    ];

    public static string Normalize(string name) => string.Concat(name.Where(char.IsLetterOrDigit)).ToLowerInvariant();

    /// <summary>
    /// The field, and the name's rank among that field's names. A nested name such as <c>request.uri</c> is tried
    /// whole, and then by its last part.
    /// </summary>
    public static (Field Field, int Rank)? Recognize(string name)
    {
        if (FieldByName.TryGetValue(Normalize(name), out var byWholeName))
            return byWholeName;

        var dot = name.LastIndexOf('.');
        if (dot <= 0 || !FieldByName.TryGetValue(Normalize(name[dot..]), out var byLastPart))
            return null;

        var parents = Normalize(name[..dot]);
        return UnrelatedParents.Any(parents.Contains) ? null : byLastPart;
    }

    public static bool IsKnown(string name) => Recognize(name) is not null;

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
