using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.DependencyInjection.Extensions;
using Microsoft.Extensions.Logging;
using Orleans.Configuration;
using Orleans.Providers.Streams.Common;
using Orleans.Streams;
using Orleans.Streams.Core;

namespace HierCache.Grains.Streaming;

/// <summary>Plugs the <see cref="LocalQueue"/> into Orleans' persistent streams. Every silo drains its own queue.</summary>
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

internal static class LocalQueueStreams
{
    public static ISiloBuilder AddLocalQueueStreams(this ISiloBuilder silo)
    {
        silo.Services.TryAddSingleton<LocalQueue>();
        silo.Services.AddSingleton<LocalQueueProvider>();
        return silo.AddPersistentStreams(
            Protocol.StreamProvider,
            (services, _) => services.GetRequiredService<LocalQueueProvider>(),
            streams =>
            {
                streams.ConfigureStreamPubSub(StreamPubSubType.ImplicitOnly);
                streams.ConfigurePartitionBalancing((services, _) => services.GetRequiredService<LocalQueueProvider>());
                streams.ConfigurePullingAgent(agent =>
                    agent.Configure(options =>
                    {
                        // The timer only restarts an agent that paused; a waiting agent is woken by its queue.
                        options.GetQueueMsgsTimerPeriod = TimeSpan.FromMilliseconds(5);
                        options.MaxEventDeliveryTime = TimeSpan.FromSeconds(2);
                        options.StreamInactivityPeriod = TimeSpan.FromMinutes(1);
                    })
                );
            }
        );
    }

    /// <summary>The stream to which the grain with this key subscribes implicitly.</summary>
    public static IAsyncStream<T> StreamTo<T>(this Grain grain, string streamNamespace, string key) =>
        grain.GetStreamProvider(Protocol.StreamProvider).GetStream<T>(streamNamespace, key);

    public static Task Listen<T>(this IStreamSubscriptionHandleFactory subscription, Func<T, Task> hear) =>
        subscription.Create<T>().ResumeAsync((item, _) => hear(item));
}
