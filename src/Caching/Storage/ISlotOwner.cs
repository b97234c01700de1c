namespace HierCache.Caching.Storage;

/// <summary>Whatever a queue's slots belong to.</summary>
internal interface ISlotOwner
{
    /// <summary>
    /// Prefetches for the slots that will probably leave the queue <paramref name="soon"/>, and for those that will
    /// leave a little <paramref name="later"/>. A negative number is a hole, not a slot.
    /// </summary>
    void PrefetchOldest(ReadOnlySpan<int> soon, ReadOnlySpan<int> later);
}
