using System.Net.Sockets;
using System.Security.Authentication;
using Microsoft.AspNetCore.Http;

namespace HierCache.Proxy.Origins;

/// <summary>Why an origin gave no usable answer. Its label appears in metrics and the log.</summary>
internal enum OriginFailure
{
    Dns,
    Refused,
    Unreachable,
    Tls,
    Timeout,

    /// <summary>It closed the connection before it answered.</summary>
    Closed,

    /// <summary>Its answer was not HTTP.</summary>
    Invalid,

    /// <summary>Its body broke off.</summary>
    Truncated,

    /// <summary>It sent nothing more of a body for the idle timeout.</summary>
    Idle,

    /// <summary>Too many requests were waiting for it already, so it was not asked.</summary>
    Overloaded,

    /// <summary>It answered 500, 502, 503 or 504.</summary>
    ServerError,
}

/// <summary>
/// The message is for clients, so it names no address. The inner exception has the details for the log.
/// </summary>
internal sealed class OriginException(OriginFailure failure, Exception? cause = null)
    : ProxyException(StatusOf(failure), Describe(failure), cause)
{
    public OriginFailure Failure => failure;

    /// <summary>Whether the HTTP client throws this for a failure of the origin or of the way to it.</summary>
    public static bool IsTransport(Exception error) =>
        error is HttpRequestException or IOException or OperationCanceledException;

    /// <summary>Whether the origin cannot have received any of the request.</summary>
    public static bool IsBeforeSending(OriginFailure failure) =>
        failure is OriginFailure.Dns or OriginFailure.Refused or OriginFailure.Unreachable or OriginFailure.Tls;

    /// <summary>The statuses that <c>stale-if-error</c> covers (RFC 5861 section 4).</summary>
    public static bool IsServerError(int status) => status is 500 or 502 or 503 or 504;

    public static OriginException From(Exception error) => new(Classify(error), error);

    public static string Describe(OriginFailure failure) =>
        failure switch
        {
            OriginFailure.Dns => "the origin's name was not found in DNS",
            OriginFailure.Refused => "the origin refused the connection",
            OriginFailure.Unreachable => "the origin cannot be reached",
            OriginFailure.Tls => "the TLS handshake with the origin failed",
            OriginFailure.Timeout => "the origin did not answer in time",
            OriginFailure.Closed => "the origin closed the connection",
            OriginFailure.Invalid => "the origin's answer was not valid HTTP",
            OriginFailure.Truncated => "the origin's body broke off",
            OriginFailure.Idle => "the origin fell silent in the middle of a body",
            OriginFailure.Overloaded => "too many requests are waiting for the origin (--max-misses)",
            _ => "the origin answered with an error",
        };

    private static int StatusOf(OriginFailure failure) =>
        failure switch
        {
            OriginFailure.Timeout or OriginFailure.Idle => StatusCodes.Status504GatewayTimeout,
            OriginFailure.Overloaded => StatusCodes.Status503ServiceUnavailable,
            _ => StatusCodes.Status502BadGateway,
        };

    private static OriginFailure Classify(Exception error) =>
        error switch
        {
            OperationCanceledException => OriginFailure.Timeout,
            HttpRequestException { InnerException: AuthenticationException } => OriginFailure.Tls,
            HttpRequestException request => Classify(request.HttpRequestError, error.GetBaseException()),
            _ => OriginFailure.Closed,
        };

    private static OriginFailure Classify(HttpRequestError kind, Exception root) =>
        (kind, (root as SocketException)?.SocketErrorCode) switch
        {
            (HttpRequestError.NameResolutionError, _) => OriginFailure.Dns,
            (HttpRequestError.SecureConnectionError, _) => OriginFailure.Tls,
            (HttpRequestError.ConnectionError, SocketError.ConnectionRefused) => OriginFailure.Refused,
            (HttpRequestError.ConnectionError, SocketError.TimedOut) => OriginFailure.Timeout,
            (HttpRequestError.ConnectionError, _) => OriginFailure.Unreachable,
            (HttpRequestError.ResponseEnded or HttpRequestError.Unknown, _) => OriginFailure.Closed,
            _ => OriginFailure.Invalid,
        };
}
