using Microsoft.AspNetCore.Http;

namespace HierCache.Proxy.Slices;

/// <summary>The origin answered the request for a slice with something else.</summary>
internal sealed class SliceException(string message) : ProxyException(StatusCodes.Status502BadGateway, message)
{
    /// <summary>Whether the manifest is of no more use to any client.</summary>
    public bool EndsVersion { get; init; }
}
