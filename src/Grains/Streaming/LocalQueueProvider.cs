using Microsoft.Extensions.Logging;
using Orleans.Configuration;
using Orleans.Providers.Streams.Common;
using Orleans.Streams;

namespace HierCache.Grains.Streaming;

/// <summary>
/// Plugs the <see cref="LocalQueue"/> into Orleans' persistent streams. Every silo drains its own queue, so there is
/// nothing to balance.
/// </summary>
internal sealed class LocalQueueProvider(LocalQueue queue, ILoggerFactory logs)
    : IQueueAdapterFactory,
        IStreamQueueBalancer
{
    private readonly HashRingBasedStreamQueueMapper _mapper = new(
        new HashRingStreamQueueMapperOptions { TotalQueueCount = 1 },
        Protocol.StreamProvider
    );

    public Task<IQueueAdapter> CreateAdapter() => Task.FromResult<IQueueAdapter>(queue);

    public IQueueAdapterCache GetQueueAdapterCache() =>
        new SimpleQueueAdapterCache(new SimpleQueueCacheOptions(), Protocol.StreamProvider, logs);

    public IStreamQueueMapper GetStreamQueueMapper() => _mapper;

    public Task<IStreamFailureHandler> GetDeliveryFailureHandler(QueueId queueId) =>
        Task.FromResult<IStreamFailureHandler>(new NoOpStreamDeliveryFailureHandler());

    public IEnumerable<QueueId> GetMyQueues() => _mapper.GetAllQueues();

    public Task Initialize(IStreamQueueMapper queueMapper) => Task.CompletedTask;

    public Task Shutdown() => Task.CompletedTask;

    public bool SubscribeToQueueDistributionChangeEvents(IStreamQueueBalanceListener observer) => true;

    public bool UnSubscribeFromQueueDistributionChangeEvents(IStreamQueueBalanceListener observer) => true;
}
