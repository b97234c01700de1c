using System.Text.Json;

namespace HierCache.Benchmarks;

/// <summary>A whole process, measured from outside. The replay figures come from <c>run --json</c>.</summary>
internal sealed record Measured(double Seconds, long PeakBytes, string Output)
{
    public JsonElement Json => JsonDocument.Parse(Output).RootElement;

    /// <summary>All requests replayed, including the warm-up.</summary>
    public double Requests => Json.GetProperty("requests").GetDouble() + Json.GetProperty("warmupRequests").GetDouble();

    public double ReplaySeconds => Json.GetProperty("timing").GetProperty("replaySeconds").GetDouble();

    public string Throughput
    {
        get
        {
            var millionsPerSecond = Requests / ReplaySeconds / 1e6;
            return $"{millionsPerSecond:0.00} M requests/s";
        }
    }

    public override string ToString()
    {
        var peakMegabytes = PeakBytes / 1e6;
        return $"{Seconds:0.00} s, {peakMegabytes:0} MB";
    }
}
