namespace HierCache.Workloads.Traces.Columns;

/// <summary>What a column can hold. In camel case, these are the names that <c>--columns</c> takes.</summary>
internal enum Field
{
    Key,
    Size,
    Time,
    Client,
    Edge,
    Method,
    Status,
    Host,
    Query,

    /// <summary>The day, where <see cref="Time"/> is only the time of day.</summary>
    Date,

    /// <summary>A whole request line, in place of method and key.</summary>
    Request,

    /// <summary>Added to the size, in key-value traces.</summary>
    KeySize,

    /// <summary>How many times the request was made.</summary>
    Count,
}

/// <summary>The names that logs give their columns, in lower case without punctuation, the most telling first.</summary>
internal static class FieldNames
{
    private static readonly Dictionary<string, (Field Field, int Rank)> Known = new (Field Field, string Names)[]
    {
        (
            Field.Key,
            "requesturi clientrequesturi csuri url requesturl urloriginal uri csuristem clientrequestpath requestpath urlpath path cachekey key anonymizedkey objectid objid object obj itemid item resource filename file id"
        ),
        (
            Field.Size,
            "objectsize objsize bodybytessent edgeresponsebodybytes edgeresponsebytes scbytes size bytes sizebytes sizeinbytes bytessent responsesize responsebytes downstreamcontentsize valuesize filesize contentlength sccontentlen length"
        ),
        (
            Field.Time,
            "edgestarttimestamp msec timestamp ts timeiso8601 timelocal datetime optime startutc starttime unixtime epoch clocktime time timestampms"
        ),
        (
            Field.Client,
            "clientip cip remoteip remoteaddr clientaddr clienthost remotehost client clientid ip ipaddress userid user"
        ),
        (
            Field.Edge,
            "edge xedgelocation edgecolocode edgelocation colo pop datacenter datacentre dc site scomputername"
        ),
        (Field.Method, "csmethod clientrequestmethod requestmethod httpmethod method verb operation op"),
        (
            Field.Status,
            "edgeresponsestatus scstatus downstreamstatus status statuscode httpstatus responsecode responsestatus response code"
        ),
        (Field.Host, "xhostheader cshost clientrequesthost requesthost httphost vhost host domain servername"),
        (Field.Query, "csuriquery querystring query args urlquery"),
        (Field.Date, "date day"),
        (Field.Request, "request requestline"),
        (Field.KeySize, "keysize"),
        (Field.Count, "opcount"),
    }
        .SelectMany(entry =>
            entry.Names.Split(' ').Select((name, rank) => KeyValuePair.Create(name, (entry.Field, rank)))
        )
        .ToDictionary();

    // In nested JSON, a status or a size under one of these is somebody else's.
    private static readonly string[] OtherParties =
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

    /// <summary>A nested name such as <c>request.uri</c> is tried whole, and then by its last part.</summary>
    public static (Field Field, int Rank)? Recognize(string name)
    {
        if (Known.TryGetValue(Normalize(name), out var whole))
            return whole;
        var dot = name.LastIndexOf('.');
        return
            dot > 0
            && Known.TryGetValue(Normalize(name[dot..]), out var part)
            && !OtherParties.Any(Normalize(name[..dot]).Contains)
            ? part
            : null;
    }
}
