namespace HierCache.Proxy.Purging;

/// <summary>What one silo last learned of the journal's readers. Timestamps are this silo's own. Immutable.</summary>
/// <param name="Asked">When it asked.</param>
/// <param name="Base">See <see cref="JournalReply"/>.</param>
/// <param name="Readers">By name.</param>
internal sealed record JournalView(long Asked, long Base, IReadOnlyDictionary<string, SeenReader> Readers)
{
    public static readonly JournalView None = new(0, 0, new Dictionary<string, SeenReader>());

    public JournalView Next(long asked, JournalReply reply, long now)
    {
        var readers = reply.Readers.ToDictionary(reader => reader.Name, See);
        return new JournalView(asked, reply.Base, readers);

        SeenReader See(JournalReader reader) =>
            Readers.TryGetValue(reader.Name, out var seen) && seen.Reader == reader ? seen : new(reader, now);
    }

    /// <summary>Whether a lease that began no later than this had ended by the time of the view.</summary>
    public bool HasEnded(long leaseBegan, TimeProvider time) =>
        time.GetElapsedTime(leaseBegan, Asked) > PurgeLease.DurationForOthers;
}

/// <summary><c>Since</c> is when this renewal was first seen. Its lease began before that.</summary>
internal sealed record SeenReader(JournalReader Reader, long Since);
