namespace HierCache.Grains.Serving;

/// <summary>A message's fields, as names and lines in turn. A name is repeated for each of its lines.</summary>
[GenerateSerializer, Immutable, Alias("http-fields")]
internal readonly record struct FieldLines(string[] NamesAndLines);

/// <summary><c>Host</c> and <c>Target</c> are as they were asked for. The key is made from them by the rule.</summary>
[GenerateSerializer, Immutable, Alias("http-request")]
internal sealed record RequestMessage(
    string Host,
    string Target,
    KeyingMessage Keying,
    bool IsSecure,
    bool IsHead,
    FieldLines Fields,
    double Time,
    long PurgeMark,
    RequestTraits Traits
);

/// <summary>What the client's silo has decided, where the request's fields alone do not tell.</summary>
[GenerateSerializer, Immutable, Alias("http-request-traits")]
internal readonly record struct RequestTraits(
    bool HasAuthorization,
    bool HasCookie,
    bool IgnoresDirectives,
    bool OverrulesOrigin,
    bool IsNoCache
);

/// <summary>What a route makes of a key.</summary>
[GenerateSerializer, Immutable, Alias("http-keying")]
internal readonly record struct KeyingMessage(
    string IgnoredParameters,
    bool SortsQuery,
    bool KeepsHost,
    string? Partition
);

[GenerateSerializer, Immutable, Alias("http-variant")]
internal sealed record VariantMessage(
    bool IsSecure,
    bool IsHeadOnly,
    string[] Names,
    string?[] Values,
    KeyingMessage Keying,
    bool IsOfOtherUrl
);

[GenerateSerializer, Immutable, Alias("http-exchange")]
internal sealed record ExchangeMessage(
    double Requested,
    double Answered,
    bool HadAuthorization,
    bool HadCookie,
    long PurgeMark,
    long BodyId,
    bool IsInvalidated,
    double? ExpiredAt,
    double? RouteTtl,
    bool IgnoresOrigin
);

[GenerateSerializer, Immutable, Alias("http-head")]
internal sealed record HeadMessage(
    string Host,
    string Target,
    VariantMessage Variant,
    int Status,
    FieldLines Fields,
    ExchangeMessage Exchange,
    double FetchSeconds
);

/// <summary>A small body comes whole in <c>Start</c>. Any other is read from the silo that holds its lease.</summary>
[GenerateSerializer, Immutable, Alias("http-body")]
internal sealed record BodyMessage(long? Length, BodyPiece Start, SiloAddress Holder, long Lease);

[GenerateSerializer, Immutable, Alias("http-response")]
internal sealed record ResponseMessage(HeadMessage Head, BodyMessage Body);

internal enum PieceState
{
    More,
    Last,

    /// <summary>The body broke off at its source.</summary>
    Broken,

    /// <summary>The lease has expired, or its silo was lost.</summary>
    Lost,
}

[GenerateSerializer, Immutable, Alias("body-piece")]
internal sealed record BodyPiece(byte[][] Blocks, PieceState State);
