using HierCache.Caching;
using HierCache.Caching.Storage;
using HierCache.Caching.Topology;
using HierCache.Scenarios;
using HierCache.Workloads;

namespace HierCache.Simulation.Replay;

/// <summary>Turns a scenario's workload into batches of requests, each assigned to an edge.</summary>
internal sealed class BatchReader : IDisposable
{
    private readonly AccessReader _reader;
    private readonly EdgeAssigner _edgeAssigner;
    private readonly Access[] _accesses = new Access[2048];
    private readonly long _warmupRequests;
    private readonly double _warmupSeconds;
    private readonly long _limit;

    // Of the requests that are counted, so that the logged hit ratio can be set beside the replay's.
    private readonly LoggedCaching? _logged;
    private ReadOnlyMemory<Access> _unread;
    private long _requestsRead;

    // The number of the first request after the warm-up; null until it has been read.
    private long? _firstCounted;
    private double _firstCountedTime;
    private double _lastTime;

    public BatchReader(Scenario scenario, long warmupRequests)
    {
        _warmupRequests = warmupRequests;
        _warmupSeconds = scenario.Warmup.Seconds;
        _limit = scenario.Workload.Limit;
        _reader = scenario.OpenSource();
        _logged = _reader.Traits.HasFlag(Traits.Responses) ? new LoggedCaching() : null;
        try
        {
            CheckTraits(scenario);
            _edgeAssigner = new EdgeAssigner(
                _reader,
                scenario.Tree.EdgeNames(),
                scenario.Workload.Assign,
                scenario.Workload.Overlap,
                scenario.Seed
            );
        }
        catch
        {
            _reader.Dispose();
            throw;
        }
    }

    public NextUseTable? NextUses { get; init; }

    public double? Progress => _reader.Progress;

    public long RequestsRead => _requestsRead;

    /// <summary>Valid once all is read.</summary>
    public WorkloadSummary Summary
    {
        get
        {
            if (_firstCounted is not { } warmupRequests)
            {
                throw new BadInputException(
                    $"warmup: it takes all {_requestsRead:N0} requests of the workload, and leaves none to count"
                );
            }

            var countedSeconds = _lastTime - _firstCountedTime;
            var input = _edgeAssigner.Input with { Caching = _logged };
            return new WorkloadSummary(warmupRequests, countedSeconds, input, _reader.Traits);
        }
    }

    /// <summary>Fills the buffer, short only where the warm-up or the workload ends. Null at the end.</summary>
    public Batch? Read(Memory<Request> buffer)
    {
        var filled = 0;
        var startsCounting = false;
        while (filled < buffer.Length)
        {
            if (_unread.IsEmpty && !Refill())
                break;

            var available = Math.Min(_unread.Length, buffer.Length - filled);
            var next = _unread.Span[..available];
            if (_firstCounted is null)
            {
                var warmup = CountWarmup(next);
                if (warmup > 0)
                {
                    next = next[..warmup];
                }
                else if (filled > 0)
                {
                    // The warm-up ends here, and so must its batch.
                    break;
                }
                else
                {
                    _firstCounted = _requestsRead;
                    _firstCountedTime = next[0].Time;
                    startsCounting = true;
                }
            }

            CountLogged(next);
            _edgeAssigner.Assign(next, buffer.Span[filled..]);
            filled += next.Length;
            _requestsRead += next.Length;
            _lastTime = next[^1].Time;
            _unread = _unread[next.Length..];
        }

        NextUses?.Mark(buffer.Span[..filled]);
        return filled == 0 ? null : new Batch(buffer[..filled], startsCounting);
    }

    public void Dispose() => _reader.Dispose();

    private static bool NeedsSizes(CacheSettings settings)
    {
        var limitsSizes = settings.Admit is not { MinSize: 0, MaxSize: long.MaxValue };
        return limitsSizes || settings.Capacity.Unit == CapacityUnit.Bytes;
    }

    /// <summary>Returns false at the end of the workload, or at its limit.</summary>
    private bool Refill()
    {
        if (_requestsRead >= _limit)
            return false;

        var wanted = (int)Math.Min(_accesses.Length, _limit - _requestsRead);
        var count = _reader.Read(_accesses.AsSpan(0, wanted));
        _unread = _accesses.AsMemory(0, count);
        return count > 0;
    }

    private void CountLogged(ReadOnlySpan<Access> accesses)
    {
        if (_logged is null || _firstCounted is null)
            return;
        foreach (ref readonly var access in accesses)
            _logged.Add(access);
    }

    /// <summary>How many of the next accesses still belong to the warm-up.</summary>
    private int CountWarmup(ReadOnlySpan<Access> accesses)
    {
        var count = (int)Math.Clamp(_warmupRequests - _requestsRead, 0, accesses.Length);
        while (count < accesses.Length && accesses[count].Time < _warmupSeconds)
            count++;
        return count;
    }

    private void CheckTraits(Scenario scenario)
    {
        var sizedCache = Array.Find(scenario.Tree.Caches, cache => NeedsSizes(cache.Settings));
        if (sizedCache is not null && !_reader.Traits.HasFlag(Traits.Sizes))
        {
            throw new BadInputException(
                $"the trace has no object sizes, so it cannot fill cache '{sizedCache.Name}', "
                    + "which is set up in bytes. Give capacity in objects (1000 objects) and no size limits, "
                    + "or name the size column with --columns size=NAME"
            );
        }

        var needsTimes = _warmupSeconds > 0 || !scenario.Workload.Lifetime.IsForever;
        if (needsTimes && !_reader.Traits.HasFlag(Traits.Times))
        {
            throw new BadInputException(
                "the trace has no times, which ttl, updatePeriod and a warmup in time need. "
                    + "Name the column with --columns time=NAME"
            );
        }
    }
}
