namespace HierCache.Workloads.Traces.Rules;

/// <summary>Decides which entries of one pass over a trace are requests, and what each asks of a cache.</summary>
internal sealed class ReplayRules(TraceSource source, Traits traits)
{
    private readonly EntryKeys _keys = new(source.Options.Routes?.Open(traits));
    private readonly ObjectSizes _sizes = new(source, traits);
    private readonly LoggedPurges _purges = new();
    private long _withoutRange;

    /// <summary>The slices of the last request, other than the one that it has itself.</summary>
    public RangeSlices Slices { get; } = new();

    /// <summary>The copies that purges have removed, which the reader takes before the next request.</summary>
    public Queue<Access> Removals => _purges.Removals;

    public IEnumerable<string> Warnings => _withoutRange == 0 ? _keys.Warnings : _keys.Warnings.Append(RangeWarning);

    /// <summary>Null unless it is an access log.</summary>
    public LoggedCaching? Caching { get; } = traits.HasFlag(Traits.Responses) ? new() : null;

    private string RangeWarning =>
        $"{_withoutRange:N0} responses are partial (206), and the log does not show their ranges. Each counts as a hit "
        + "on any copy that is as large, which overstates the hits. Add the Range header to the log";

    /// <summary>The request has no time or file yet.</summary>
    public SkipReason Apply(ref Entry entry, out Access request)
    {
        request = default;
        var urlKey = _keys.Apply(ref entry);
        if (entry.Served is { Purge: not null } purge)
        {
            _purges.Apply(purge, urlKey);
            return SkipReason.Purge;
        }

        // Our own log says of each response whether it may be stored. Others leave open whether an error is.
        if (!entry.IsSuccess && !entry.Ttl.IsStored && entry.Served is null)
            return SkipReason.Status;

        var ttl = entry.Served?.Revalidates == true ? entry.Ttl.Revalidated() : entry.Ttl;
        request = new Access(entry.Key, Size: 1, Time: 0, entry.Client, entry.Site, Ttl: ttl) { Result = entry.Result };
        if ((traits & Traits.Sizes) != 0 && !TrySetSize(entry, ref request))
            return SkipReason.NoSize;
        if (entry.Served is { } served && !ttl.IsUncacheable)
        {
            var copyKeys = Slices.HasMore ? Slices.Keys() : [request.Key];
            request.Ttl = _purges.Track(request, served, entry.Key, urlKey, copyKeys);
        }

        Caching?.Add(request);
        return SkipReason.None;
    }

    private bool TrySetSize(in Entry entry, ref Access request)
    {
        if (entry.Status == Entry.NoStatus)
        {
            request.Size = entry.Size;
            return entry.Size > 0;
        }

        if (entry.Served is { } served && !entry.Range.IsKnown)
        {
            var isSent = entry.Status != 304 && entry.Size > 0;
            request.SetSize(served.ObjectSize, isSent ? entry.Size : Math.Max(served.ObjectSize, 1));
            return true;
        }

        // An error or a redirect that is cached may have no body.
        if (!entry.IsSuccess)
        {
            request.Size = Math.Max(entry.Size, 1);
            return true;
        }

        var range = _sizes.RangeOf(entry);
        if (range.IsKnown && !entry.Ttl.IsUncacheable)
            SetRange(ref request, range);
        else if (entry.Status == 206 && entry.Size > 0)
            SetPartOfUnknownPlace(entry, ref request);
        else
            request.Size = _sizes.SizeOf(entry);
        return request.Size > 0;
    }

    private void SetRange(ref Access request, LoggedRange range)
    {
        if (source.Options.Slice is { } sliceSize)
            request = Slices.Begin(request, range, sliceSize);
        else
            request.SetSize(Math.Max(range.Total, range.Start + range.Length), range.Length);
    }

    private void SetPartOfUnknownPlace(in Entry entry, ref Access request)
    {
        _withoutRange += entry.Ttl.IsUncacheable ? 0 : 1;
        request.SetSize(source.Options.GoesByWholeResponses ? _sizes.LastWhole(entry.Key) : 0, entry.Size);
    }
}
