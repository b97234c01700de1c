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
}
