using HierCache.Caching;
using HierCache.Caching.Storage;

namespace HierCache.Workloads.Traces;

/// <summary>Merges a trace's files by time, and applies the rules for which logged lines are requests.</summary>
internal sealed class TraceReader : AccessReader
{
    // Past this many files, each stays closed until its time comes.
    private const int MaxOpenFiles = 32;

    private readonly TraceContext _context;
    private readonly TraceCursor[] _files;
    private readonly PriorityQueue<TraceCursor, (double Time, int Order)> _waiting = new();
    private readonly KeyTable<long> _lastSizes = new();
    private readonly long _length;
    private readonly double _start;
    private (TraceCursor File, int Order)? _reading;
    private Access _last;
    private double _now;
    private int _repeatsLeft;
    private long _requests;
    private long _stepsBack;

    public TraceReader(TraceSource source)
    {
        _context = new TraceContext(source.Options);
        _files = [.. source.Files.Select((file, index) => new TraceCursor(file, index))];
        _length = source.IsOneShot ? 0 : source.Files.Sum(file => file.Length);
        try
        {
            var started = _files.Select(Start).OfType<Started>().ToList();
            Traits = CommonTraits(started);
            var timed = Traits.HasFlag(Traits.Times);

            // Of two lines with one time, the one from the file that began earlier goes first, as in a rotated set.
            foreach (var (order, first) in started.OrderBy(first => timed ? first.Time : 0).Index())
                _waiting.Enqueue(first.File, (timed ? first.Time : order, order));
            _start = timed ? started.Min(first => first.Time) : 0;
        }
        catch
        {
            Dispose();
            throw;
        }
    }

    public override Traits Traits { get; }

    public override double? Progress => _length == 0 ? null : (double)_files.Sum(file => file.BytesRead) / _length;

    public override IReadOnlyList<string> Sites => _context.Sites;

    public override InputSummary Input =>
        _context.Summarize(
            _stepsBack > _requests / 2
                ?
                [
                    $"{_stepsBack:N0} requests have an earlier time than one before them, and were given that later time. If the trace is not oldest first, sort it",
                ]
                : []
        );

    public override int Read(Span<Access> buffer)
    {
        var count = 0;
        while (count < buffer.Length && (_repeatsLeft-- > 0 || NextRequest()))
        {
            buffer[count++] = _last;
            _requests++;
            if (_files.Length == 1 && _files[0].Reader!.ReadPlain(buffer[count..]) is > 0 and var plain)
            {
                foreach (ref var access in buffer.Slice(count, plain))
                    access.Time = Advance(access.Time - _start);
                count = count + plain;
                _requests = _requests + plain;
            }
        }

        return count == 0 && _requests == 0 ? throw NoUsableLine() : count;
    }

    public override void Dispose() => Array.ForEach(_files, file => file.Dispose());

    private Started? Start(TraceCursor file)
    {
        if (_files.Length > MaxOpenFiles && !file.File.IsOneShot && file.MoveNext(new TraceContext(_context.Options)))
        {
            var started = new Started(file, file.Current.Time, file.Reader!.Traits);
            file.Rewind();
            return started;
        }

        file.Rewind();
        if (file.MoveNext(_context))
            return new Started(file, file.Current.Time, file.Reader!.Traits);
        file.Dispose();
        return null;
    }

    private Traits CommonTraits(List<Started> files)
    {
        if (files.Count == 0)
            throw NoUsableLine();
        var common = files.Select(file => file.Traits).Aggregate((first, second) => first & second);
        foreach (var trait in (Traits[])[Traits.Sizes, Traits.Times])
        {
            if (!common.HasFlag(trait) && files.Find(file => file.Traits.HasFlag(trait)) is { } has)
            {
                throw new BadInputException(
                    $"{has.File.File.Name} has {trait.ToString().ToLower()} and {files.Find(file => !file.Traits.HasFlag(trait))!.File.File.Name} has none, so they cannot be one trace"
                );
            }
        }

        return common;
    }

    private BadInputException NoUsableLine() =>
        new(
            $"{string.Join(", ", _files.Take(3).Select(file => file.File.Name))}: no usable line; "
                + (_context.Summarize([]).Warnings is [var why, ..] ? why : "the trace is empty")
        );

    private bool NextRequest()
    {
        while (NextEntry() is { } file)
        {
            ref readonly var entry = ref file.Current;
            var skip = SizeOf(entry, out var size);
            if (skip != Skip.None)
            {
                _context.Skipped(skip, file.Reader!);
                continue;
            }

            _last = new Access(
                entry.Key,
                size,
                Advance((Traits & Traits.Times) != 0 ? entry.Time - _start : _requests),
                entry.Client,
                entry.Site,
                (ushort)file.Index
            );
            _repeatsLeft = entry.Repeats;
            return true;
        }

        _repeatsLeft = 0;
        return false;
    }

    // Servers log a request when it ends, with the time that it began, so clocks step back a little all the time.
    private double Advance(double time)
    {
        if (time >= _now)
            return _now = time;
        _stepsBack += time < _now - 60 ? 1 : 0;
        return _now;
    }

    private TraceCursor? NextEntry()
    {
        if (_reading is var (current, order))
        {
            if (!current.MoveNext(_context))
                current.Dispose();
            else if (_waiting.Count == 0 || (Traits & Traits.Times) == 0)
                return current;
            else
                _waiting.Enqueue(current, (current.Current.Time, order));
        }

        _reading = null;
        while (_waiting.TryDequeue(out var next, out var place))
        {
            if (next.Reader is not null || next.MoveNext(_context))
                return (_reading = (next, place.Order)).Value.File;
        }

        return null;
    }

    // A 304 or a 206 logs less than the object, so it counts at the size of the last whole answer.
    private Skip SizeOf(in Entry entry, out long size)
    {
        size = entry.Size;
        if (entry.Status is not (Entry.NoStatus or 200 or 203 or 206 or 304))
            return Skip.Status;

        if ((Traits & Traits.Sizes) == 0)
            size = 1;
        else if (entry.Status is 200 or 203 && size > 0)
            _lastSizes[_lastSizes.FindOrAdd(entry.Key)] = size;
        else if (entry.Status != Entry.NoStatus)
            size = _lastSizes.Find(entry.Key) is >= 0 and var slot ? _lastSizes[slot] : 0;
        return size > 0 ? Skip.None : Skip.NoSize;
    }

    private sealed record Started(TraceCursor File, double Time, Traits Traits);
}
