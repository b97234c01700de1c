using HierCache.Caching.Storage;

namespace HierCache.Workloads.Traces.Rules;

/// <summary>What a log shows of its objects' sizes, for the lines that show less than a whole object.</summary>
internal sealed class ObjectSizes(TraceSource source, Traits traits)
{
    private readonly BatchedTable<long> _lastWhole = new((_, latest) => latest);
    private readonly KeyTable<byte> _rangedSoFar = new();
    private readonly bool _looksAhead =
        source is { MayLookAhead: true, IsOneShot: false } && !source.Options.GoesByWholeResponses;
    private LookAhead? _ahead;

    // It costs a pass over the trace, so it waits for a line that needs it.
    private LookAhead Ahead => _ahead ??= _looksAhead ? LookAhead.Of(source) : LookAhead.None;

    public static bool IsWhole(in Entry entry) => entry.Status is 200 or 203 && entry.Size > 0;

    /// <summary>0 if there has been no whole response.</summary>
    public long LastWhole(ulong key) => _lastWhole.ValueOf(key);

    /// <summary>
    /// A response with no body counts at the size of the last whole one, or else of a later one. 0 if there is none.
    /// </summary>
    public long SizeOf(in Entry entry)
    {
        if (IsWhole(entry))
        {
            _lastWhole.Update(entry.Key, entry.Size);
            return entry.Size;
        }

        return LastWhole(entry.Key) is > 0 and var earlier ? earlier : Ahead.SizeOf(entry.Key);
    }

    /// <summary>
    /// The bytes that it needs of an object which is asked for in ranges, here or elsewhere in the log. For any other
    /// object, none.
    /// </summary>
    public LoggedRange RangeOf(in Entry entry)
    {
        var range = entry.Range.IsKnown ? entry.Range.CutTo(entry.Size) : default;
        if (entry.Served is not null)
            return range;
        if (range.IsKnown)
            _rangedSoFar.FindOrAdd(entry.Key);
        else if (!IsRanged(entry.Key) || (entry.Status == 206 && entry.Size > 0))
            return default;

        // A 304 shows only that the start of the object is there.
        var whole = IsWhole(entry) ? SizeOf(entry) : LastWhole(entry.Key);
        if (!range.IsKnown)
            range = new LoggedRange(Start: 0, Length: IsWhole(entry) ? whole : 1);
        return range.Total > 0 ? range : range with { Total = Math.Max(whole, Ahead.SizeOf(entry.Key)) };
    }

    private bool IsRanged(ulong key) =>
        (_rangedSoFar.Count > 0 && _rangedSoFar.Find(key) >= 0)
        || ((traits & Traits.Ranges) != 0 && Ahead.IsRanged(key));
}
