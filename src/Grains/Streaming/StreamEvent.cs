using Orleans.Providers.Streams.Common;
using Orleans.Streams;

namespace HierCache.Grains.Streaming;

/// <summary>One event, as the batch that Orleans' streams expect. The queue numbers it when it is taken.</summary>
[GenerateSerializer, Immutable, Alias("stream-event")]
internal sealed record StreamEvent(StreamId StreamId, object Payload, long Sequence = 0) : IBatchContainer
{
    public StreamSequenceToken SequenceToken => new EventSequenceTokenV2(Sequence);

    public IEnumerable<Tuple<T, StreamSequenceToken>> GetEvents<T>() =>
        Payload is T payload ? [Tuple.Create(payload, SequenceToken)] : [];

    public bool ImportRequestContext() => false;
}
