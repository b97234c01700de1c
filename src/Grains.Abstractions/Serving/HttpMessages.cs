namespace HierCache.Grains.Serving;

/// <summary>A message's fields, as names and lines in turn. A name is repeated for each of its lines.</summary>
[GenerateSerializer, Immutable, Alias("http-fields")]
internal readonly record struct FieldLines(string[] NamesAndLines);

[GenerateSerializer, Immutable, Alias("http-request")]
internal sealed record RequestMessage(
    string Host,
    string Target,
    bool IsSecure,
    bool IsHead,
    FieldLines Fields,
    double Time,
    long PurgeMark,
    bool IsNoCache
);

[GenerateSerializer, Immutable, Alias("http-variant")]
internal sealed record VariantMessage(bool IsSecure, bool IsHeadOnly, string[] Names, string?[] Values);

[GenerateSerializer, Immutable, Alias("http-exchange")]
internal sealed record ExchangeMessage(
    double Requested,
    double Answered,
    bool HadAuthorization,
    bool HadCookie,
    long PurgeMark,
    long BodyId,
    bool IsInvalidated,
    double? ExpiredAt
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
