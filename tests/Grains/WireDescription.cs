using System.Reflection;
using System.Runtime.CompilerServices;
using HierCache.Grains;

namespace HierCache.Tests.Grains;

/// <summary>
/// Describes what consoles and silos send each other, in text that a rename does not change. For that reason it cannot
/// see two fields of one type change places, or two members of an enum.
/// </summary>
internal static class WireDescription
{
    private const BindingFlags InstanceMembers =
        BindingFlags.Instance | BindingFlags.Public | BindingFlags.NonPublic | BindingFlags.DeclaredOnly;

    private static readonly Type[] AllTypes =
    [
        .. typeof(Protocol).Assembly.GetTypes(),
        .. typeof(GrainsSetup).Assembly.GetTypes(),
    ];

    // A type from a project that knows nothing of Orleans is sent as its surrogate.
    private static readonly Dictionary<Type, Type> Surrogates = AllTypes
        .SelectMany(type => type.GetInterfaces())
        .Where(contract => IsInstanceOf(contract, typeof(IConverter<,>)))
        .ToDictionary(converter => converter.GenericTypeArguments[0], converter => converter.GenericTypeArguments[1]);

    public static IEnumerable<Type> GrainInterfaces =>
        AllTypes.Where(type => type.IsInterface && type.IsAssignableTo(typeof(IGrain)));

    public static IEnumerable<MethodInfo> GrainMethods => GrainInterfaces.SelectMany(grain => grain.GetMethods());

    public static IEnumerable<Type> Messages =>
        AllTypes.Where(type => type.IsDefined(typeof(GenerateSerializerAttribute), inherit: false));

    public static string AliasOf(MemberInfo member) => member.GetCustomAttribute<AliasAttribute>(inherit: false)?.Alias;

    /// <summary>One line for each grain method and each message, sorted.</summary>
    public static string Write()
    {
        var methods = GrainMethods.Select(DescribeMethod);
        var messages = Messages.Select(DescribeMessage);
        return string.Join('\n', methods.Concat(messages).Order(StringComparer.Ordinal));
    }

    private static string DescribeMethod(MethodInfo method)
    {
        var parameters = JoinWithCommas(method.GetParameters().Select(parameter => NameOf(parameter.ParameterType)));
        return $"method {AliasOf(method.DeclaringType)}.{AliasOf(method)}({parameters}): {NameOf(method.ReturnType)}";
    }

    // Orleans numbers a record's positional parameters from 0, apart from the members that have an [Id].
    private static string DescribeMessage(Type message)
    {
        var positional = PositionalParametersOf(message)
            .Select(parameter => $"{parameter.Position}: {NameOf(parameter.ParameterType)}");
        var numbered = message
            .GetMembers(InstanceMembers)
            .Where(member => member.IsDefined(typeof(IdAttribute)))
            .OrderBy(IdOf)
            .Select(member => $"{IdOf(member)}: {NameOf(TypeOf(member))}");
        return $"message {AliasOf(message)}({JoinWithCommas(positional)}) [{JoinWithCommas(numbered)}]";
    }

    // The compiler gives a positional record a Deconstruct with the parameters of its primary constructor.
    private static ParameterInfo[] PositionalParametersOf(Type message) =>
        message.GetMethod("Deconstruct", InstanceMembers)?.GetParameters() ?? [];

    private static uint IdOf(MemberInfo member) => member.GetCustomAttribute<IdAttribute>().Id;

    private static Type TypeOf(MemberInfo member) =>
        member is PropertyInfo property ? property.PropertyType : ((FieldInfo)member).FieldType;

    private static string NameOf(Type type)
    {
        if (type.IsByRef)
            return NameOf(type.GetElementType());
        if (type.IsArray)
            return NameOf(type.GetElementType()) + "[]";
        if (type.IsEnum)
            return DescribeEnum(type);
        if (type.IsGenericType)
            return NameOfGeneric(type);
        if (!IsOurs(type))
            return type.Name;

        var sent = Surrogates.GetValueOrDefault(type, type);
        return AliasOf(sent) ?? throw new InvalidOperationException($"{type} is sent, but has no alias");
    }

    // Records<T> has no alias, and Orleans writes its full name into a reply, so that name is part of the protocol.
    private static string NameOfGeneric(Type type)
    {
        var definition = type.GetGenericTypeDefinition();
        if (definition == typeof(Records<>))
            return $"{definition.FullName}<{DescribeLayout(type.GenericTypeArguments[0])}>";

        var arguments = JoinWithCommas(type.GenericTypeArguments.Select(NameOf));
        return $"{AliasOf(definition) ?? definition.Name}<{arguments}>";
    }

    private static string DescribeLayout(Type type)
    {
        if (type.IsEnum)
            return DescribeEnum(type);
        if (type.IsPrimitive)
            return type.Name;

        var size = RuntimeHelpers.SizeOf(type.TypeHandle);
        var fields = type.GetFields(InstanceMembers).OrderBy(field => field.MetadataToken);
        var layouts = JoinWithCommas(fields.Select(field => DescribeLayout(field.FieldType)));
        return $"struct of {size} bytes ({layouts})";
    }

    private static string DescribeEnum(Type type)
    {
        var values = JoinWithCommas(Enum.GetValuesAsUnderlyingType(type).Cast<object>());
        return $"enum of {Enum.GetUnderlyingType(type).Name} ({values})";
    }

    private static bool IsOurs(Type type) => type.FullName.StartsWith("HierCache.", StringComparison.Ordinal);

    private static bool IsInstanceOf(Type type, Type definition) =>
        type.IsGenericType && type.GetGenericTypeDefinition() == definition;

    private static string JoinWithCommas<T>(IEnumerable<T> items) => string.Join(", ", items);
}
