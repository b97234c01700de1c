using HierCache.Proxy.Diagnostics;
using Microsoft.Extensions.Logging;

namespace HierCache.Proxy.Origins;

/// <summary>
/// What one silo has seen of one origin server, from its clients' requests and from health checks. Thread-safe.
/// </summary>
internal sealed class ServerHealth(string server, TimeProvider time, ILogger log)
{
    // For failures that may be the fault of one request.
    private const int FailuresInARow = 3;
    private const int FailedChecksInARow = 2;

    private static readonly TimeSpan RetrialPeriod = TimeSpan.FromSeconds(5);

    private readonly Lock _gate = new();
    private long _lastAnswered = long.MinValue;
    private long _lastTried;
    private int _failures;
    private int _failedChecks;
    private int _waiting;

    /// <summary>Why it is taken for down. Null if it is up.</summary>
    public OriginFailure? Failure { get; private set; }

    /// <summary>The requests that wait for it to begin an answer.</summary>
    public int Waiting => Volatile.Read(ref _waiting);

    /// <summary>When the last health check began, and whether it is under way.</summary>
    public (long Began, Task Running)? Check { get; set; }

    public void CountWaiting(int change) => Interlocked.Add(ref _waiting, change);

    public void Answered(int status)
    {
        lock (_gate)
        {
            _lastAnswered = time.GetTimestamp();
            if (status is 502 or 503 or 504)
                CountFailure(OriginFailure.ServerError, weight: 1);
            else if (_failedChecks < FailedChecksInARow)
                Recover();
        }
    }

    /// <summary><c>asked</c> is when the request was sent.</summary>
    public void Failed(OriginFailure failure, long asked)
    {
        lock (_gate)
        {
            // A server that has answered others meanwhile is slow with one URL, not hung.
            if (failure == OriginFailure.Timeout && _lastAnswered > asked)
                return;
            var isCertain = failure == OriginFailure.Timeout || OriginException.IsBeforeSending(failure);
            CountFailure(failure, weight: isCertain ? FailuresInARow : 1);
        }
    }

    /// <summary>Null for a health check that passed.</summary>
    public void Checked(OriginFailure? failure)
    {
        lock (_gate)
        {
            _failedChecks = failure is null ? 0 : Math.Min(_failedChecks + 1, FailedChecksInARow);
            if (failure is null)
                Recover();
            else if (_failedChecks == FailedChecksInARow)
                CountFailure(failure.Value, weight: FailuresInARow);
        }
    }

    /// <summary>For a server that is in a pool with no health check now.</summary>
    public void ForgetChecks()
    {
        lock (_gate)
            _failedChecks = 0;
    }

    /// <summary>True now and then while it is down: the caller is to send it a request, to see if it is back.</summary>
    public bool TakeRetrial()
    {
        lock (_gate)
        {
            if (Failure is null || time.GetElapsedTime(_lastTried) < RetrialPeriod)
                return false;
            _lastTried = time.GetTimestamp();
            return true;
        }
    }

    private void CountFailure(OriginFailure failure, int weight)
    {
        _failures = Math.Min(_failures + weight, FailuresInARow);
        _lastTried = time.GetTimestamp();
        if (_failures < FailuresInARow)
            return;
        if (Failure is null)
            log.OriginDown(server, Labels.Of(failure));
        Failure = failure;
    }

    private void Recover()
    {
        if (Failure is not null)
            log.OriginUp(server);
        Failure = null;
        _failures = 0;
    }
}
