using HierCache.Analysis.Planning;

namespace HierCache.Analysis.Advising;

/// <summary>The fields of <c>advise --json</c> and <c>/api/advice</c>, which docs/advice.md defines.</summary>
internal sealed record Advice
{
    public required string Objective { get; init; }

    /// <summary>If not, latency is a cost in hops.</summary>
    public bool HasLinks { get; init; }

    public required double Time { get; init; }

    public double SampleRate { get; init; }

    public long SampledRequests { get; init; }

    public long Requests { get; init; }

    public double Seconds { get; init; }

    public double? MeasuredHitRatio { get; init; }

    public double? MeasuredByteHitRatio { get; init; }

    public AdvisedDesign? Present { get; init; }

    public AdvisedDesign? Best { get; init; }

    public double? Gain { get; init; }

    public bool KeepsPresent { get; init; }

    public IReadOnlyList<Change> Changes { get; init; } = [];

    public IReadOnlyList<Regression> Regressions { get; init; } = [];

    public string Unit { get; init; } = "bytes";

    public IReadOnlyList<SizePoint> Curve { get; init; } = [];

    public IReadOnlyList<SizePoint> DiskCurve { get; init; } = [];

    /// <summary>Why there is no advice, if there is none.</summary>
    public string? Problem { get; init; }

    public IReadOnlyList<string> Notes { get; init; } = [];

    public string? Scenario { get; init; }

    /// <summary>The file that a reload reads, as the silo names it. Null if it serves a built-in scenario.</summary>
    public string? ScenarioFile { get; init; }

    public bool NeedsRestart { get; init; }
}

/// <summary>The sizes are totals, and null if a cache is unlimited or there is none on that medium.</summary>
internal sealed record AdvisedDesign(double HitRatio, double ByteHitRatio, long? Memory, long? Disk);

/// <summary>Unless it is <c>Filled</c>, a longer sample could give more hits.</summary>
internal sealed record SizePoint(long? Memory, long? Disk, double HitRatio, double? BestHitRatio, bool Filled);
