using HierCache.Caching;
using HierCache.Caching.Storage;

namespace HierCache.Workloads.Traces;

/// <summary>Merges a trace's files by time, and applies the rules for which logged lines are requests.</summary>
internal sealed class TraceReader : AccessReader
{
    // With more files than this, each stays closed until the merge reaches its first time.
    private const int MaxOpenFiles = 32;

    // A time that goes backward by more than this suggests that the trace is not sorted.
    private const double ToleratedSecondsBackward = 60;

    private readonly TraceContext _context;
    private readonly TraceCursor[] _cursors;
    private readonly ITraceRouter? _router;
    private readonly long _totalBytes;
    private readonly double _startTime;

    // The merge: the file of the current entry, and the others by their next time. Order breaks ties.
    private readonly PriorityQueue<TraceCursor, (double Time, int Order)> _waiting = new();
    private TraceCursor? _current;
    private int _currentOrder;

    private readonly KeyTable<long> _lastFullSizes = new();
    private Access _request;
    private int _repeatsLeft;
    private double _now;
    private long _requests;
    private long _outOfOrder;

    public TraceReader(TraceSource source)
    {
        _context = new TraceContext(source.Options);
        _cursors = [.. source.Files.Select((file, index) => new TraceCursor(file, index))];
        _totalBytes = source.IsOneShot ? 0 : source.Files.Sum(file => file.Length);
        try
        {
            var starts = _cursors.Select(ReadStart).OfType<FileStart>().ToList();
            Traits = CommonTraits(starts);
            if (source.HasTtls && HasTimes)
                Traits |= Traits.Ttls;
            _router = source.Options.Routes?.Open(Traits);

            // Of two lines with one time, the one from the file that began earlier goes first, as in a rotated set.
            // Files without times are read one after another.
            var inOrder = starts.OrderBy(start => HasTimes ? start.Time : 0);
            foreach (var (order, start) in inOrder.Index())
                _waiting.Enqueue(start.Cursor, (HasTimes ? start.Time : order, order));
            _startTime = HasTimes ? starts.Min(start => start.Time) : 0;
        }
        catch
        {
            Dispose();
            throw;
        }
    }

    public override Traits Traits { get; }

    public override double? Progress =>
        _totalBytes == 0 ? null : (double)_cursors.Sum(cursor => cursor.BytesRead) / _totalBytes;

    public override IReadOnlyList<string> Sites => _context.Sites;

    public override InputSummary Input
    {
        get
        {
            List<string> warnings = [.. _router?.Warnings ?? []];
            if (_outOfOrder > _requests / 2)
                warnings.Add(UnsortedWarning);
            return _context.Summarize(warnings);
        }
    }

    /// <summary>Is told of each request of a text file, with its <see cref="Entry.Request"/>.</summary>
    public Action<Access, LoggedRequest?>? OnRequest { get; init; }

    private string UnsortedWarning =>
        $"{_outOfOrder:N0} requests have an earlier time than one before them, and were given that later time. "
        + "If the trace is not oldest first, sort it";

    private bool HasTimes => (Traits & Traits.Times) != 0;

    private bool HasSizes => (Traits & Traits.Sizes) != 0;

    public override int Read(Span<Access> buffer)
    {
        var count = 0;
        while (count < buffer.Length)
        {
            if (_repeatsLeft > 0)
                _repeatsLeft--;
            else if (!MoveToNextRequest())
                break;

            buffer[count++] = _request;
            _requests++;

            // The fast path bypasses the merge, so it needs a single file.
            if (_cursors.Length == 1)
                count += ReadFast(buffer[count..]);
        }

        if (_requests == 0)
            throw NoUsableLine();
        return count;
    }

    public override void Dispose()
    {
        foreach (var cursor in _cursors)
            cursor.Dispose();
    }

    /// <summary>Reads a file's first entry. Null if it has none.</summary>
    private FileStart? ReadStart(TraceCursor cursor)
    {
        // A file that will be opened again is read with a spare context, so that no line is counted twice.
        var closeUntilNeeded = _cursors.Length > MaxOpenFiles && !cursor.File.IsOneShot;
        if (closeUntilNeeded && cursor.MoveNext(new TraceContext(_context.Options)))
        {
            var start = FileStart.Of(cursor);
            cursor.Rewind();
            return start;
        }

        cursor.Rewind();
        if (cursor.MoveNext(_context))
            return FileStart.Of(cursor);
        cursor.Dispose();
        return null;
    }

    private Traits CommonTraits(List<FileStart> files)
    {
        if (files.Count == 0)
            throw NoUsableLine();
        CheckAllOrNone(files, Traits.Sizes, "sizes");
        CheckAllOrNone(files, Traits.Times, "times");
        return files.Select(file => file.Traits).Aggregate((first, second) => first & second);
    }

    private static void CheckAllOrNone(List<FileStart> files, Traits trait, string what)
    {
        var having = files.Find(file => file.Traits.HasFlag(trait))?.Cursor.File;
        var lacking = files.Find(file => !file.Traits.HasFlag(trait))?.Cursor.File;
        if (having is not null && lacking is not null)
        {
            throw new BadInputException(
                $"{having.Name} has {what} and {lacking.Name} has none, so they cannot be one trace"
            );
        }
    }

    private BadInputException NoUsableLine()
    {
        var names = string.Join(", ", _cursors.Take(3).Select(cursor => cursor.File.Name));
        var cause = _context.Summarize([]).Warnings is [var warning, ..] ? warning : "the trace is empty";
        return new BadInputException($"{names}: no usable line; {cause}");
    }

    private int ReadFast(Span<Access> buffer)
    {
        var count = _cursors[0].Reader!.ReadFast(buffer);
        foreach (ref var access in buffer[..count])
            access.Time = AdvanceClock(access.Time - _startTime);
        _requests += count;
        return count;
    }

    private bool MoveToNextRequest()
    {
        while (MoveToNextEntry() is { } cursor)
        {
            ref var entry = ref cursor.Current;
            _router?.Apply(ref entry);
            var skip = ResolveSize(entry, out var size);
            if (skip != SkipReason.None)
            {
                _context.CountSkipped(skip, cursor.Reader!);
                continue;
            }

            // A trace without times has one request a second.
            var time = AdvanceClock(HasTimes ? entry.Time - _startTime : _requests);
            _request = new Access(entry.Key, size, time, entry.Client, entry.Site, (ushort)cursor.Index, entry.Ttl);
            OnRequest?.Invoke(_request, entry.Request);
            _repeatsLeft = entry.Repeats;
            return true;
        }

        return false;
    }

    // Servers log a request when it ends, with the time that it began, so times often go backward a little. Those are
    // clamped to the latest time so far.
    private double AdvanceClock(double time)
    {
        if (time >= _now)
            _now = time;
        else if (time < _now - ToleratedSecondsBackward)
            _outOfOrder++;
        return _now;
    }

    /// <summary>The cursor whose current entry comes next, or null at the end of the trace.</summary>
    private TraceCursor? MoveToNextEntry()
    {
        if (_current is { } current)
        {
            if (!current.MoveNext(_context))
                current.Dispose();
            else if (_waiting.Count == 0 || !HasTimes)
                return current;
            else
                _waiting.Enqueue(current, (current.Current.Time, _currentOrder));
        }

        _current = null;
        while (_waiting.TryDequeue(out var next, out var priority))
        {
            var isOpen = next.Reader is not null;
            if (isOpen || next.MoveNext(_context))
            {
                _current = next;
                _currentOrder = priority.Order;
                break;
            }
        }

        return _current;
    }

    private SkipReason ResolveSize(in Entry entry, out long size)
    {
        size = entry.Size;
        if (!entry.IsSuccess && entry.Ttl.Seconds == 0)
            return SkipReason.Status;

        if (!HasSizes)
        {
            size = 1;
        }
        else if (!entry.IsSuccess)
        {
            // An error or a redirect that is cached may have no body.
            size = Math.Max(size, 1);
        }
        else if (entry.Status is 200 or 203 && size > 0)
        {
            _lastFullSizes[_lastFullSizes.FindOrAdd(entry.Key)] = size;
        }
        else if (entry.Status != Entry.NoStatus)
        {
            // A 304 or a 206 logs less than the object, so it counts at the size of the last full response.
            var slot = _lastFullSizes.Find(entry.Key);
            size = slot >= 0 ? _lastFullSizes[slot] : 0;
        }

        return size > 0 ? SkipReason.None : SkipReason.NoSize;
    }

    /// <summary>A file, with the time of its first entry.</summary>
    private sealed record FileStart(TraceCursor Cursor, double Time, Traits Traits)
    {
        public static FileStart Of(TraceCursor cursor) => new(cursor, cursor.Current.Time, cursor.Reader!.Traits);
    }
}
