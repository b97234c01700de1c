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
