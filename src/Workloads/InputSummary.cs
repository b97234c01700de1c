namespace HierCache.Workloads;

/// <summary>What became of a trace's lines.</summary>
/// <param name="Lines">Lines or records read.</param>
/// <param name="Skipped">Those that gave no request, by reason.</param>
/// <param name="Warnings">What the user should know about the input.</param>
internal sealed record InputSummary(
    long Lines,
    IReadOnlyDictionary<string, long> Skipped,
    IReadOnlyList<string> Warnings
)
{
    public static readonly InputSummary Empty = new(0, new Dictionary<string, long>(), []);

    /// <summary>Null unless it is an access log.</summary>
    public LoggedCaching? Caching { get; init; }

    /// <summary>See <see cref="Traces.SizeJitter.Share"/>. Null unless it is an access log whose copies grow.</summary>
    public double? SizeJitter { get; init; }

    /// <summary>Null unless it is a trace.</summary>
    public TraceDescription? Description { get; init; }

    /// <summary>How its requests were given to the edges. Null if there was no choice of edge.</summary>
    public Assignment? Assignment { get; init; }
}
