using HierCache.Proxy.Keys;
using HierCache.Proxy.Messages;
using HierCache.Proxy.Origins;

namespace HierCache.Grains.Serving;

[GenerateSerializer, Alias("message")]
internal record struct MessageSurrogate(
    string Host,
    string Target,
    bool IsSecure,
    (string Name, string[] Values)[] Lines
)
{
    public readonly Resource ToResource() => Resources.Of(Host, Target);

    public readonly Fields ToFields() => new(Array.ConvertAll(Lines, line => new Field(line.Name, line.Values)));

    public static MessageSurrogate Of(Resource resource, bool isSecure, Fields fields) =>
        new(resource.Host, resource.Target, isSecure, Array.ConvertAll(fields.All, one => (one.Name, one.Values)));
}

[GenerateSerializer, Alias("head")]
internal record struct HeadSurrogate(
    MessageSurrogate Message,
    int Status,
    double Requested,
    double Answered,
    bool WasAuthorized,
    long LastPurge,
    string?[] Selectors
);

[RegisterConverter]
internal sealed class AskConverter : IConverter<CacheRequest, MessageSurrogate>
{
    public CacheRequest ConvertFromSurrogate(in MessageSurrogate surrogate) =>
        new(surrogate.ToResource(), surrogate.IsSecure, surrogate.ToFields());

    public MessageSurrogate ConvertToSurrogate(in CacheRequest value) =>
        MessageSurrogate.Of(value.Resource, value.IsSecure, (Fields)value.Fields);
}

[RegisterConverter]
internal sealed class HeadConverter : IConverter<ResponseHead, HeadSurrogate>
{
    public ResponseHead ConvertFromSurrogate(in HeadSurrogate surrogate) =>
        new(
            surrogate.Message.ToResource(),
            surrogate.Message.IsSecure,
            surrogate.Status,
            surrogate.Message.ToFields(),
            new Exchange(surrogate.Requested, surrogate.Answered, surrogate.WasAuthorized, surrogate.LastPurge),
            surrogate.Selectors
        );

    public HeadSurrogate ConvertToSurrogate(in ResponseHead value) =>
        new(
            MessageSurrogate.Of(value.Resource, value.IsSecure, value.Fields),
            value.Status,
            value.Exchange.Requested,
            value.Exchange.Answered,
            value.Exchange.WasAuthorized,
            value.Exchange.LastPurge,
            value.Selectors
        );
}

[GenerateSerializer, Alias("origin-exception")]
internal record struct OriginExceptionSurrogate(int Status, string Message);

[RegisterConverter]
internal sealed class OriginExceptionConverter : IConverter<OriginException, OriginExceptionSurrogate>
{
    public OriginException ConvertFromSurrogate(in OriginExceptionSurrogate surrogate) =>
        new(surrogate.Status, surrogate.Message);

    public OriginExceptionSurrogate ConvertToSurrogate(in OriginException value) => new(value.Status, value.Message);
}
