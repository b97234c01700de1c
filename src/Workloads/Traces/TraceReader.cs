using System.Runtime.CompilerServices;
using HierCache.Workloads.Traces.Rules;

namespace HierCache.Workloads.Traces;

/// <summary>Makes a trace's requests from its entries, by the <see cref="ReplayRules"/>, and times them.</summary>
internal sealed class TraceReader : AccessReader
{
    // A time that goes backward by more than this suggests that the trace is not sorted.
    private const double ToleratedSecondsBackward = 60;

    private readonly TraceMerge _merge;
    private readonly ReplayRules _rules;
    private readonly DistinctClients? _clients;
    private readonly SizeJitter? _jitter;

    private Access _request;
    private long _timesLeft;
    private double _now;
    private long _requests;
    private long _outOfOrder;

    public TraceReader(TraceSource source)
    {
        _merge = new TraceMerge(source);
        _rules = new ReplayRules(source, _merge.Traits);
        _clients = _merge.Traits.HasFlag(Traits.Clients) ? new DistinctClients() : null;
        var copiesGrow = _merge.Traits.HasFlag(Traits.Responses) && !source.Options.GoesByWholeResponses;
        _jitter = copiesGrow ? new SizeJitter() : null;
    }

    public override Traits Traits => _merge.Traits;

    public override double? Progress => _merge.Progress;

    public override IReadOnlyList<string> Sites => _merge.Context.Sites;

    public override InputSummary Input
    {
        get
        {
            List<string> warnings = [.. _merge.Warnings, .. _rules.Warnings];
            if (_outOfOrder > _requests / 2)
                warnings.Add(UnsortedWarning);
            var summary = _merge.Context.Summarize(warnings);
            int? sites = Traits.HasFlag(Traits.Sites) ? Sites.Count : null;
            var description = summary.Description! with { Clients = _clients?.Count, Sites = sites };
            return summary with { Caching = _rules.Caching, Description = description, SizeJitter = _jitter?.Share };
        }
    }

    /// <summary>Is told of each request of a text file, with its <see cref="Entry.Request"/>.</summary>
    public Action<Access, LoggedRequest?>? OnRequest { get; init; }

    private string UnsortedWarning =>
        $"{_outOfOrder:N0} requests have an earlier time than one before them, and were given that later time. "
        + "If the trace is not oldest first, sort it";

    public override int Read(Span<Access> buffer)
    {
        var count = 0;
        while (count < buffer.Length)
        {
            if (_timesLeft == 0 && !_rules.Slices.HasMore && !MoveToNextRequest())
                break;

            buffer[count] = NextAccess();
            count++;
            count += ReadFast(buffer[count..]);
        }

        if (_requests == 0)
            throw _merge.NoUsableLine();
        return count;
    }

    public override void Dispose() => _merge.Dispose();

    /// <summary>The removals that came before the current request, then the request, then its other slices.</summary>
    private Access NextAccess()
    {
        if (_rules.Removals.TryDequeue(out var removal))
            return removal with { Time = _request.Time };
        if (_timesLeft == 0)
            return _rules.Slices.Next(_request);

        _timesLeft--;
        _requests++;
        return _request;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int ReadFast(Span<Access> buffer)
    {
        var count = _merge.ReadFast(buffer);
        foreach (ref var access in buffer[..count])
            access.Time = AdvanceClock(access.Time - _merge.StartTime);
        _requests += count;
        return count;
    }

    private bool MoveToNextRequest()
    {
        while (_merge.MoveNext() is { } cursor)
        {
            ref var entry = ref cursor.Current;
            var skip = _rules.Apply(ref entry, out _request);
            if (skip != SkipReason.None)
            {
                _merge.Context.CountSkipped(skip, cursor.Reader!);
                continue;
            }

            // A trace without times has one request a second.
            _request.Time = AdvanceClock(_merge.HasTimes ? entry.Time - _merge.StartTime : _requests);
            _request.File = (ushort)cursor.Index;
            _clients?.Add(entry.Client);
            _jitter?.Add(entry);
            OnRequest?.Invoke(_request, entry.Request);
            _timesLeft = 1L + entry.Repeats;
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
}
