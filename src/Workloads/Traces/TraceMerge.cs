using HierCache.Caching;

namespace HierCache.Workloads.Traces;

/// <summary>The entries of all of a trace's files, in the order of their times.</summary>
internal sealed class TraceMerge : IDisposable
{
    // With more files than this, each stays closed until the merge reaches its first time.
    private const int MaxOpenFiles = 32;

    // These hold of the trace if they hold of any of its files. The others must hold of all.
    private const Traits OfAnyFile = Traits.Responses | Traits.Ttls | Traits.Ranges;

    private readonly TraceCursor[] _cursors;
    private readonly long _totalBytes;
    private readonly IReadOnlyList<string> _selectionWarnings;
    private readonly Overlaps? _overlaps;

    // The file of the current entry, and the others by their next time. Order breaks ties.
    private readonly PriorityQueue<TraceCursor, (double Time, int Order)> _waiting = new();
    private TraceCursor? _current;
    private int _currentOrder;

    public TraceMerge(TraceSource source)
    {
        Context = new TraceContext(source.Options);
        var logs = new LogSelection(source);
        _selectionWarnings = logs.Warnings;
        _cursors = [.. logs.Files.Select((file, index) => new TraceCursor(file, index))];
        _totalBytes = logs.Files.Any(file => file.IsOneShot) ? 0 : logs.Files.Sum(file => file.Length);
        try
        {
            var starts = _cursors.Select(ReadStart).OfType<FileStart>().ToList();
            Traits = CommonTraits(starts);

            // Of two lines with one time, the one from the file that began earlier goes first, as in a rotated set.
            // Files without times are read one after another.
            var inOrder = starts.OrderBy(start => HasTimes ? start.Time : 0);
            foreach (var (order, start) in inOrder.Index())
                _waiting.Enqueue(start.Cursor, (HasTimes ? start.Time : order, order));
            StartTime = HasTimes ? starts.Min(start => start.Time) : 0;
            _overlaps = HasTimes && starts.Count > 1 && !logs.KeepsCopies ? new Overlaps(_cursors.Length) : null;
        }
        catch
        {
            Dispose();
            throw;
        }
    }

    public TraceContext Context { get; }

    /// <summary>Names the files of a folder or an archive that were left out, and those that overlap.</summary>
    public IReadOnlyList<string> Warnings =>
        _overlaps?.Warning is { } overlap ? [.. _selectionWarnings, overlap] : _selectionWarnings;

    public Traits Traits { get; }

    public double StartTime { get; }

    public bool HasTimes => (Traits & Traits.Times) != 0;

    public double? Progress => _totalBytes == 0 ? null : (double)_cursors.Sum(cursor => cursor.BytesRead) / _totalBytes;

    /// <summary>See <see cref="EntryReader.ReadFast"/>. It bypasses the merge, so it needs a single file.</summary>
    public int ReadFast(Span<Access> buffer) => _cursors.Length == 1 ? _cursors[0].Reader!.ReadFast(buffer) : 0;

    /// <summary>The cursor whose current entry comes next, or null at the end of the trace.</summary>
    public TraceCursor? MoveNext()
    {
        var next = Advance();
        if (next is not null)
            _overlaps?.Add(next);
        return next;
    }

    public BadInputException NoUsableLine()
    {
        var names = string.Join(", ", _cursors.Take(3).Select(cursor => cursor.File.Name));
        var cause = Context.Summarize(Warnings).Warnings is [var warning, ..] ? warning : "the trace is empty";
        return new BadInputException($"{names}: no usable line; {cause}");
    }

    public void Dispose()
    {
        foreach (var cursor in _cursors)
            cursor.Dispose();
    }

    private TraceCursor? Advance()
    {
        if (_current is { } current)
        {
            if (!current.MoveNext(Context))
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
            if (isOpen || next.MoveNext(Context))
            {
                _current = next;
                _currentOrder = priority.Order;
                break;
            }
        }

        return _current;
    }

    /// <summary>Reads a file's first entry. Null if it has none.</summary>
    private FileStart? ReadStart(TraceCursor cursor)
    {
        // A file that will be opened again is read with a spare context, so that no line is counted twice.
        var closeUntilNeeded = _cursors.Length > MaxOpenFiles && !cursor.File.IsOneShot;
        if (closeUntilNeeded && cursor.MoveNext(new TraceContext(Context.Options)))
        {
            var start = FileStart.Of(cursor);
            cursor.Rewind();
            return start;
        }

        cursor.Rewind();
        if (cursor.MoveNext(Context))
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
        var each = files.ConvertAll(file => file.Traits);
        var ofAll = each.Aggregate((first, second) => first & second);
        var ofAny = each.Aggregate((first, second) => first | second);
        var traits = ofAll | (ofAny & OfAnyFile);
        if (Context.Options.Routes?.GivesTtls == true)
            traits |= Traits.Ttls;
        return traits.HasFlag(Traits.Times) ? traits : traits & ~Traits.Ttls;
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

    /// <summary>A file, with the time of its first entry.</summary>
    private sealed record FileStart(TraceCursor Cursor, double Time, Traits Traits)
    {
        public static FileStart Of(TraceCursor cursor) => new(cursor, cursor.Current.Time, cursor.Reader!.Traits);
    }
}
