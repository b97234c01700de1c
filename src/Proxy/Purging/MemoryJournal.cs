namespace HierCache.Proxy.Purging;

/// <summary>The journal of a silo that stands alone. Thread-safe.</summary>
internal sealed class MemoryJournal(TimeProvider time) : IPurgeJournal
{
    private readonly Lock _gate = new();
    private readonly Dictionary<string, JournalReader> _readers = [];
    private JournalEntries? _entries;

    public Task<JournalReply> SyncAsync(JournalRequest request)
    {
        lock (_gate)
        {
            if (_entries is null || _entries.Latest < request.Position)
                _entries = JournalEntries.Begin(request.Position, time);
            _entries.Add(request.Appending);
            _entries.TrimIfFull();

            foreach (var reader in request.Removing.Where(_readers.ContainsValue))
                _readers.Remove(reader.Name);
            if (request.Renewing is { } renewing)
                _readers[renewing.Name] = renewing;

            var page = _entries.PageAfter(request.Position);
            return Task.FromResult(new JournalReply(_entries.Base, page, [.. _readers.Values]));
        }
    }

    public override string ToString() => "this silo's memory";
}
