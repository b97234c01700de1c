using System.Net;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Features;

namespace HierCache.Proxy.Clients;

/// <summary>One client's connection. It keeps one edge: its listener's, or the next in turn.</summary>
/// <param name="pinnedEdge">The edge that its listener names, if any.</param>
/// <param name="address">The client's.</param>
internal sealed class ClientConnection(int? pinnedEdge, IPAddress? address)
{
    private static int Connections;

    private readonly uint _turn = (uint)Interlocked.Increment(ref Connections);

    public IPAddress? IP => address;

    public string Address { get; } = address?.ToString() ?? "";

    public static ClientConnection Of(HttpContext context) => context.Features.GetRequiredFeature<ClientConnection>();

    public int EdgeAmong(int[] edges) => pinnedEdge ?? edges[_turn % edges.Length];
}
