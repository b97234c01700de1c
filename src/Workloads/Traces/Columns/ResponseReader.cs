using HierCache.Caching.Freshness;
using HierCache.Workloads.Traces.Responses;

namespace HierCache.Workloads.Traces.Columns;

/// <summary>Reads what a row says of its response's caching: the result, lifetime, range and variant.</summary>
internal sealed class ResponseReader(ColumnLayout layout)
{
    private readonly VariantReader _variants = new(layout);

    /// <summary>The entry has its status and time already.</summary>
    public void Read(Cells cells, ref Entry entry)
    {
        entry.Ttl = StatedTtl(cells, entry.Time);
        entry.IsTtlStated = entry.Ttl.IsKnown;

        // A TTL column has what the logging cache applied, which may come from its own rules.
        if (!entry.IsTtlStated)
            entry.Ttl = LoggedLifetime.OfSeconds(layout.Cell(cells, Field.Ttl));
        if (LogText.FlagOf(layout.Cell(cells, Field.Cacheable)) == false)
            CacheStatus.Uncacheable.ApplyTo(ref entry);
        if (layout.Has(Field.CacheStatus))
            CacheStatuses.ParseColumn(layout.Cell(cells, Field.CacheStatus)).ApplyTo(ref entry);

        // A server may ignore a Range and send the whole object.
        if (entry.Status == 206)
            entry.Range = RangeOf(cells, entry.Size);

        // A 304 lacks the headers that tell variants apart.
        if (entry.Status != 304)
            entry.Variant = _variants.Read(cells);
    }

    private Ttl StatedTtl(Cells cells, double now)
    {
        var setsCookie = !LogText.IsAbsent(layout.Cell(cells, Field.SetCookie));
        if (setsCookie || layout.Cell(cells, Field.Vary) is [(byte)'*'])
            return Ttl.Uncacheable;

        var ttl = LoggedLifetime.OfCacheControl(layout.Cell(cells, Field.CacheControl));
        if (ttl.IsKnown || !layout.Traits.HasFlag(Traits.Times))
            return ttl;
        return LoggedLifetime.OfExpires(layout.Cell(cells, Field.Expires), now);
    }

    private LoggedRange RangeOf(Cells cells, long bytesSent)
    {
        var range = LoggedRange.Parse(layout.Cell(cells, Field.ContentRange));
        if (!range.IsKnown)
            range = FromStartAndEnd(cells);
        if (!range.IsKnown)
            range = LoggedRange.Parse(layout.Cell(cells, Field.Range));
        if (!range.IsKnown || range.Total > 0)
            return range;

        // Some logs give the size of the part as the object's.
        var hasTotal = LogText.TrySize(layout.Cell(cells, Field.ObjectSize), out var total);
        return hasTotal && total > Math.Max(range.Start, bytesSent) ? range with { Total = total } : range;
    }

    private LoggedRange FromStartAndEnd(Cells cells)
    {
        var start = layout.Cell(cells, Field.RangeStart);
        if (LogText.IsAbsent(start) || !LogText.TrySize(start, out var first))
            return default;

        var end = layout.Cell(cells, Field.RangeEnd);
        if (LogText.IsAbsent(end) || !LogText.TrySize(end, out var last))
            return new LoggedRange(first, LoggedRange.ToEnd);
        return last < first ? default : new LoggedRange(first, last - first + 1);
    }
}
