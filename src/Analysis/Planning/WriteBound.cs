using HierCache.Caching;
using HierCache.Caching.Storage;
using HierCache.Scenarios;
using HierCache.Simulation.Results;

namespace HierCache.Analysis.Planning;

/// <summary>
/// The most that all caches on disk may write in a day. It must hold over the <c>whole</c> workload, as <c>run</c>
/// counts it, and over the <c>later</c> part, which a plan reports.
/// </summary>
internal sealed class WriteBound(long bytesPerDay, DesignSpace space, Trial whole, Trial later)
{
    public const string Option = "--max-disk-writes";

    /// <summary>A design over the bound costs at least this, so that any other beats it.</summary>
    public const double Exceeded = 1e30;

    private const int MaxAttempts = 4;

    public long BytesPerDay => bytesPerDay;

    private string Limit => Units.Format(Capacity.Bytes(bytesPerDay));

    public static void CheckWorkload(SizeSample workload)
    {
        if (!workload.HasSizes)
            throw Error("the trace has no object sizes. Name the column with --columns size=NAME");
        if (!workload.HasTimes)
            throw Error("the trace has no times, and so no days. Name the column with --columns time=NAME");
    }

    /// <summary>Bytes a day, in whichever of the two stretches has more.</summary>
    public async Task<double> WritesAsync(ScenarioText text)
    {
        var results = await Task.WhenAll(whole.ReplayAsync(text), later.ReplayAsync(text));
        return results.Max(PerDay);
    }

    public Task<double> WritesAsync(CandidateDesign design) => WritesAsync(space.Write(design));

    public async Task<bool> AllowsAsync(CandidateDesign design) => await WritesAsync(design) <= bytesPerDay;

    /// <summary>
    /// The best design found within the bound, or else the one that writes least. A sample's writes are only roughly
    /// in proportion to the workload's, so each design that turns out to write too much corrects the proportion.
    /// </summary>
    public async Task<CandidateDesign> SearchAsync(
        Func<Penalty, Penalty, Search> createSearch,
        Trial sample,
        CandidateDesign start
    )
    {
        var fullPenalty = PenaltyAbove(bytesPerDay, WritesAsync);
        var found = start;
        var proportion = 0.0;
        for (var attempt = 0; attempt < MaxAttempts; attempt++)
        {
            proportion = Math.Max(proportion, await WritesAsync(found) / await SampledAsync(found));
            found = await createSearch(fullPenalty, PenaltyAbove(bytesPerDay, EstimateAsync)).RunAsync(start);
            if (await AllowsAsync(found))
                return found;
        }

        // With a limit of nothing, designs are ranked by their writes alone.
        return await createSearch(fullPenalty, PenaltyAbove(0, SampledAsync)).RunAsync(start);

        async Task<double> SampledAsync(CandidateDesign design)
        {
            var result = await sample.ReplayAsync(design);
            return Math.Max(1, result.Disk!.WrittenBytes!.Value);
        }

        async Task<double> EstimateAsync(CandidateDesign design) => proportion * await SampledAsync(design);
    }

    /// <summary>Throws if the design, which is the best that was found, writes too much.</summary>
    public async Task CheckAsync(CandidateDesign design)
    {
        var writes = await WritesAsync(design);
        if (writes <= bytesPerDay)
            return;

        // The margin outweighs the rounding, so that the figure can be given as the next bound.
        var least = Units.FormatBytes(writes * 1.006);
        throw Error(
            $"every design that was tried writes more than {Limit} a day. "
                + $"Allow {least}, give a larger budget, or leave admit and placement unpinned"
        );
    }

    public BadInputException NotWithTarget() =>
        Error(
            $"no design that was tried reaches the target with writes of {Limit} a day, "
                + "at any size. Allow more, or lower the target"
        );

    private static BadInputException Error(string cause) => Node.Error(Option, "", cause);

    private static double PerDay(RunResult result) =>
        result.Disk!.WrittenBytesPerDay ?? throw Error("the requests span no time, so they have no rate per day");

    private static Penalty PenaltyAbove(long limit, Func<CandidateDesign, Task<double>> writesOf) =>
        async design =>
        {
            var writes = await writesOf(design);
            return writes > limit ? Exceeded * writes : 0;
        };
}
