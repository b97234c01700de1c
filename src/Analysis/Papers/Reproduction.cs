using System.Text.Json.Serialization;
using HierCache.Analysis.Charting;

namespace HierCache.Analysis.Papers;

/// <summary>One thing that a paper prints, beside what we get. <c>Verdict</c> is "holds" or "differs".</summary>
internal sealed record Claim(string Where, string What, string Printed, string Ours, string Verdict)
{
    public const string Holds = "holds";
    public const string Differs = "differs";
}

/// <summary>The fields of <c>reproduce --json</c> for one paper.</summary>
internal sealed record Reproduction(
    string Paper,
    string Citation,
    string Scale,
    IReadOnlyList<string> Scenarios,
    IReadOnlyList<Claim> Claims,
    IReadOnlyList<string> Notes
)
{
    [JsonIgnore]
    public IReadOnlyList<Chart> Figures { get; init; } = [];
}
