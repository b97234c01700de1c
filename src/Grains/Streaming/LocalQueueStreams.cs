using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.DependencyInjection.Extensions;
using Orleans.Configuration;
using Orleans.Streams;
using Orleans.Streams.Core;

namespace HierCache.Grains.Streaming;

/// <summary>Sets up the streams on a silo, and lets grains publish and subscribe to them.</summary>
internal static class LocalQueueStreams
{
    public static ISiloBuilder AddLocalQueueStreams(this ISiloBuilder silo)
    {
        silo.Services.TryAddSingleton<LocalQueue>();
        silo.Services.AddSingleton<LocalQueueProvider>();
        return silo.AddPersistentStreams(Protocol.StreamProvider, GetProvider, ConfigureStreams);
    }

    /// <summary>The stream to which the grain with this key subscribes implicitly.</summary>
    public static IAsyncStream<T> StreamTo<T>(this Grain grain, string streamNamespace, string key) =>
        grain.GetStreamProvider(Protocol.StreamProvider).GetStream<T>(streamNamespace, key);

    /// <summary>Attaches a handler to a grain's implicit subscription.</summary>
    public static Task Listen<T>(this IStreamSubscriptionHandleFactory subscription, Func<T, Task> handle) =>
        subscription.Create<T>().ResumeAsync((item, _) => handle(item));

    private static LocalQueueProvider GetProvider(IServiceProvider services, string name) =>
        services.GetRequiredService<LocalQueueProvider>();

    private static void ConfigureStreams(ISiloPersistentStreamConfigurator streams)
    {
        streams.ConfigureStreamPubSub(StreamPubSubType.ImplicitOnly);
        streams.ConfigurePartitionBalancing(GetProvider);
        streams.ConfigurePullingAgent(agent => agent.Configure(ConfigureAgent));
    }

    private static void ConfigureAgent(StreamPullingAgentOptions options)
    {
        // The timer only restarts an agent that paused; a waiting agent is woken by its queue.
        options.GetQueueMsgsTimerPeriod = TimeSpan.FromMilliseconds(5);
        options.MaxEventDeliveryTime = TimeSpan.FromSeconds(2);
        options.StreamInactivityPeriod = TimeSpan.FromMinutes(1);
    }
}
