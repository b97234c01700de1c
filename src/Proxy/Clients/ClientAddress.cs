using System.Net;
using System.Text.RegularExpressions;
using HierCache.Proxy.Messages;
using HierCache.Scenarios.Http;
using HierCache.Workloads.Traces;
using Microsoft.AspNetCore.Http;

namespace HierCache.Proxy.Clients;

/// <summary>
/// Who asked, and by what scheme and host: as the connection shows it, or as a trusted proxy reports it.
/// </summary>
/// <param name="Client">An IP address.</param>
/// <param name="IsSecure">Whether the client used https.</param>
/// <param name="Host">As a key has it.</param>
/// <param name="EarlierHops">What is passed on of <c>X-Forwarded-For</c>.</param>
internal readonly partial record struct ClientAddress(string Client, bool IsSecure, string Host, string? EarlierHops)
{
    private const string ForwardedFor = "X-Forwarded-For";

    public static ClientAddress Of(
        ClientConnection connection,
        string scheme,
        IHeaderDictionary headers,
        HttpRules rules
    )
    {
        var direct = new ClientAddress(
            connection.Address,
            scheme == "https",
            ObjectKey.NormalizeHost(headers.Host.ToString()),
            null
        );
        if (rules.TrustedProxies.Length == 0)
            return direct with { EarlierHops = Field.Join(headers[ForwardedFor]) };
        return rules.Trusts(connection.IP) ? Reported(direct, headers, rules) : direct;
    }

    // A client can slip a scheme or a host of its own past a proxy. That is no worse than choosing its Host field,
    // because the key and the origin get the same.
    private static ClientAddress Reported(ClientAddress direct, IHeaderDictionary headers, HttpRules rules)
    {
        var forwarded = Field.Join(headers["Forwarded"]);
        var hops = Report(headers, ForwardedFor, forwarded, "for");
        var scheme = Report(headers, "X-Forwarded-Proto", forwarded, "proto").FirstOrDefault()?.ToLowerInvariant();
        var host = Report(headers, "X-Forwarded-Host", forwarded, "host").FirstOrDefault();
        return new ClientAddress(
            ClientAmong(hops, rules) ?? direct.Client,
            scheme is null ? direct.IsSecure : scheme is "https" or "wss",
            host is not null && ValidHost().IsMatch(host) ? ObjectKey.NormalizeHost(host) : direct.Host,
            hops.Length == 0 ? null : string.Join(", ", hops)
        );
    }

    /// <summary>The members of an <c>X-Forwarded</c> field, or else the same parameter of RFC 7239's.</summary>
    private static string[] Report(IHeaderDictionary headers, string field, string? forwarded, string parameter)
    {
        if (Field.Join(headers[field]) is { } value)
            return Fields.SplitList(value);

        var pairs = Fields.SplitQuotedList(forwarded ?? "").SelectMany(element => element.Split(';'));
        return
        [
            .. from pair in pairs
            let parts = pair.Split('=', 2, StringSplitOptions.TrimEntries)
            where parts.Length == 2 && parts[0].Equals(parameter, StringComparison.OrdinalIgnoreCase)
            select parts[1].Trim('"'),
        ];
    }

    // Each proxy appends whom it heard from. What lies before the last one that is not trusted is that one's own word.
    private static string? ClientAmong(string[] hops, HttpRules rules)
    {
        IPAddress? client = null;
        foreach (var hop in hops.Reverse())
        {
            if (!IPEndPoint.TryParse(hop, out var endpoint))
                break;
            client = endpoint.Address;
            if (!rules.Trusts(client))
                break;
        }

        return client?.ToString();
    }

    [GeneratedRegex(@"^(?:[A-Za-z0-9_.-]{1,255}|\[[0-9A-Fa-f:.]+\])(?::[0-9]{1,5})?\z")]
    private static partial Regex ValidHost();
}
