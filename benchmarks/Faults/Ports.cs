using System.Net.NetworkInformation;

namespace HierCache.Benchmarks.Faults;

/// <summary>Free ports below the ephemeral range, so that no connection takes one while its server is down.</summary>
internal static class Ports
{
    private static int Latest = Random.Shared.Next(12_000, 29_000);

    public static int Next()
    {
        var listeners = IPGlobalProperties.GetIPGlobalProperties().GetActiveTcpListeners();
        do Latest++;
        while (listeners.Any(listener => listener.Port == Latest));
        return Latest;
    }
}
