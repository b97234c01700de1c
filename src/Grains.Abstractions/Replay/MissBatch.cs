namespace HierCache.Grains.Replay;

/// <summary>The requests of one batch that go from one sender to one cache. It is sent even when empty.</summary>
/// <param name="From">The child that missed them, or <see cref="FromClient"/>.</param>
/// <param name="Number">Batches count from 0.</param>
/// <param name="StartsCounting">The warm-up ended just before this batch.</param>
/// <param name="Finished">Every cache is done with the batches before this number, so none needs resending.</param>
/// <param name="Requests">In request order.</param>
[GenerateSerializer, Immutable, Alias("miss-batch")]
internal sealed record MissBatch(int From, long Number, bool StartsCounting, long Finished, Records<Request> Requests)
{
    public const int FromClient = -1;
}
