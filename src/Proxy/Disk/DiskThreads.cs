using HierCache.Proxy.Diagnostics;
using Microsoft.Extensions.Logging;

namespace HierCache.Proxy.Disk;

/// <summary>
/// Threads for work that blocks on a disk, so that a slow one holds up neither sockets nor the thread pool. Jobs begin
/// in order. A thread is started when it is first needed. Thread-safe.
/// </summary>
internal sealed class DiskThreads(string name, int maxThreads, ILogger log) : IDisposable
{
    private readonly Queue<Action> _jobs = [];
    private int _threads;
    private int _idle;
    private bool _isDisposed;

    public void Post(Action job)
    {
        lock (_jobs)
        {
            _jobs.Enqueue(job);
            if (_idle > 0)
                Monitor.Pulse(_jobs);
            if (_jobs.Count > _idle && _threads < maxThreads)
                StartThread();
        }
    }

    /// <summary>Completes when the job has ended, well or not.</summary>
    public Task RunAsync(Action job)
    {
        var ended = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        Post(() =>
        {
            Run(job);
            ended.SetResult();
        });
        return ended.Task;
    }

    /// <summary>The threads end when they have nothing left to do.</summary>
    public void Dispose()
    {
        lock (_jobs)
        {
            _isDisposed = true;
            Monitor.PulseAll(_jobs);
        }
    }

    private void StartThread()
    {
        _threads++;
        new Thread(Work) { Name = name, IsBackground = true }.UnsafeStart();
    }

    private void Work()
    {
        while (Take() is { } job)
            Run(job);
    }

    private Action? Take()
    {
        lock (_jobs)
        {
            while (_jobs.Count == 0 && !_isDisposed)
            {
                _idle++;
                Monitor.Wait(_jobs);
                _idle--;
            }

            if (_jobs.TryDequeue(out var job))
                return job;
            _threads--;
            return null;
        }
    }

    private void Run(Action job)
    {
        try
        {
            job();
        }
        catch (Exception error)
        {
            log.UnexpectedError(error);
        }
    }
}
