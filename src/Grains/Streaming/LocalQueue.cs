using System.Threading.Channels;
using Orleans.Streams;

namespace HierCache.Grains.Streaming;

/// <summary>
/// The queue behind the streams: one in each silo, holding what that silo's grains publish until the silo's own
/// pulling agent delivers it. Orleans' memory queues are polled, serialize every event and keep it for minutes; this
/// one wakes the agent at once, copies nothing and forgets an event on delivery. Like them, it may lose events.
/// </summary>
internal class LocalQueue : IQueueAdapter, IQueueAdapterReceiver
{
    // Senders limit their batches in flight, so the queue fills only while a delivery is stuck on a dead silo.
    private const int Capacity = 1 << 17;

    // The agent frees delivered events between reads, so a read must return now and then even if nothing comes.
    private static readonly TimeSpan MaxWait = TimeSpan.FromSeconds(1);

    private readonly Channel<StreamEvent> _events = Channel.CreateBounded<StreamEvent>(Capacity);
    private Task<bool>? _arrival;
    private long _sequence;

    public string Name => Protocol.StreamProvider;

    public bool IsRewindable => false;

    public StreamProviderDirection Direction => StreamProviderDirection.ReadWrite;

    public IQueueAdapterReceiver CreateReceiver(QueueId queueId) => this;

    public Task QueueMessageBatchAsync<T>(
        StreamId streamId,
        IEnumerable<T> events,
        StreamSequenceToken? token,
        Dictionary<string, object>? requestContext
    )
    {
        foreach (var payload in events)
            Enqueue(new StreamEvent(streamId, payload!));
        return Task.CompletedTask;
    }

    public async Task<IList<IBatchContainer>> GetQueueMessagesAsync(int maxCount, CancellationToken cancellationToken)
    {
        if (_events.Reader.Count == 0)
        {
            // A wait that timed out is still pending. It is used again, so that an idle queue does not pile them up.
            if (_arrival is null || _arrival.IsCompleted)
                _arrival = _events.Reader.WaitToReadAsync(CancellationToken.None).AsTask();
            await _arrival.WaitAsync(MaxWait, cancellationToken).IgnoringErrors();
        }

        var taken = new List<IBatchContainer>();
        while (taken.Count < maxCount && _events.Reader.TryRead(out var next))
        {
            _sequence++;
            taken.Add(next with { Sequence = _sequence });
        }

        return taken;
    }

    public Task<IList<IBatchContainer>> GetQueueMessagesAsync(int maxCount) =>
        GetQueueMessagesAsync(maxCount, CancellationToken.None);

    public Task Initialize(TimeSpan timeout) => Task.CompletedTask;

    public Task MessagesDeliveredAsync(IList<IBatchContainer> messages) => Task.CompletedTask;

    public Task Shutdown(TimeSpan timeout) => Task.CompletedTask;

    /// <summary>Tests override this to lose, repeat and delay events.</summary>
    protected virtual void Enqueue(StreamEvent item) => _events.Writer.TryWrite(item);
}
